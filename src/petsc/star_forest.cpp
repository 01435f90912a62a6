#include "petsc/star_forest.hpp"

#include "core/error.hpp"

namespace acmg::petsc {
namespace {

class ItemType {
 public:
  explicit ItemType(std::size_t bytes) {
    MPI_Type_contiguous(static_cast<int>(bytes), MPI_BYTE, &type_);
    MPI_Type_commit(&type_);
  }
  ~ItemType() { MPI_Type_free(&type_); }
  ItemType(const ItemType&) = delete;
  ItemType& operator=(const ItemType&) = delete;

  operator MPI_Datatype() const { return type_; }

 private:
  MPI_Datatype type_ = MPI_DATATYPE_NULL;
};

}  // namespace

StarForest::StarForest(const Ranks& ranks, const Ownership& owners, GlobalIndices wanted)
    : ranks_(ranks), leaves_(count_of(wanted)) {
  Buffer<PetscSFNode> sources;
  Buffer<PetscInt> places;
  for (Index leaf = 0; leaf < count_of(wanted); ++leaf) {
    if (wanted[leaf] == none) continue;
    const int rank = owners.owner(wanted[leaf]);
    sources.push_back({rank, wanted[leaf] - owners.first_of(rank)});
    places.push_back(leaf);
  }
  if (places.size() == wanted.size()) places.clear();
  connect(owners.count(), sources, places);
}

StarForest::StarForest(const Ranks& ranks, Index roots, std::span<PetscSFNode> sources,
                       std::span<PetscInt> places)
    : ranks_(ranks), leaves_(count_of(sources)) {
  connect(roots, sources, places);
}

void StarForest::connect(Index roots, std::span<PetscSFNode> sources, std::span<PetscInt> places) {
  ranks_.meet();
  check(PetscSFCreate(ranks_.communicator(), forest_.address()));
  check(PetscSFSetGraph(forest_, roots, count_of(sources), places.empty() ? nullptr : places.data(),
                        PETSC_COPY_VALUES, sources.data(), PETSC_COPY_VALUES));
  check(PetscSFSetUp(forest_));
}

void StarForest::pull_bytes(const void* roots, void* leaves, std::size_t item_bytes) const {
  const ItemType item(item_bytes);
  check(PetscSFBcastBegin(forest_, item, roots, leaves, MPI_REPLACE));
  check(PetscSFBcastEnd(forest_, item, roots, leaves, MPI_REPLACE));
}

void StarForest::push_bytes(const void* leaves, void* roots, std::size_t item_bytes) const {
  const ItemType item(item_bytes);
  check(PetscSFReduceBegin(forest_, item, leaves, roots, MPI_REPLACE));
  check(PetscSFReduceEnd(forest_, item, leaves, roots, MPI_REPLACE));
}

void StarForest::push_least(const PetscInt* leaves, PetscInt* roots) const {
  ranks_.meet();
  check(PetscSFReduceBegin(forest_, MPIU_INT, leaves, roots, MPI_MIN));
  check(PetscSFReduceEnd(forest_, MPIU_INT, leaves, roots, MPI_MIN));
}

Buffer<PetscInt> StarForest::add_in_turn(GlobalIndices leaves, PetscInt* roots) const {
  Buffer<PetscInt> before(leaves.size());
  ranks_.meet();
  check(PetscSFFetchAndOpBegin(forest_, MPIU_INT, roots, leaves.data(), before.data(), MPI_SUM));
  check(PetscSFFetchAndOpEnd(forest_, MPIU_INT, roots, leaves.data(), before.data(), MPI_SUM));
  return before;
}

Buffer<PetscInt> deliver(const Ranks& ranks, const std::map<int, Buffer<PetscInt>>& lists) {
  // A list travels behind its length, in whole packets: a leaf for each number would cost more than
  // the number.
  constexpr Index packet = 256;
  const auto packets_for = [](PetscInt length) { return length / packet + 1; };
  Buffer<PetscSFNode> receivers;
  Buffer<PetscInt> packets;
  Buffer<PetscInt> outgoing;
  for (const auto& [rank, list] : lists) {
    receivers.push_back({rank, 0});
    packets.push_back(packets_for(count_of(list)));
    const std::size_t first = outgoing.size();
    outgoing.resize(first + std::size_t{packet} * packets.back(), 0);
    outgoing[first] = count_of(list);
    std::ranges::copy(list, &outgoing[first + 1]);
  }
  PetscInt arriving = 0;
  const Buffer<PetscInt> offsets = StarForest(ranks, 1, receivers).add_in_turn(packets, &arriving);

  Buffer<PetscSFNode> slots;
  for (Index l = 0; l < count_of(receivers); ++l) {
    for (PetscInt k = 0; k < packets[l]; ++k) slots.push_back({receivers[l].rank, offsets[l] + k});
  }
  Buffer<PetscInt> incoming(
      checked_count(std::int64_t{arriving} * packet, "numbers from other ranks"));
  StarForest(ranks, static_cast<Index>(arriving), slots)
      .push(outgoing.data(), incoming.data(), packet);

  auto out = incoming.begin();
  for (auto next = incoming.begin(); next != incoming.end();) {
    const PetscInt length = *next;
    out = std::copy(next + 1, next + 1 + length, out);
    next += packets_for(length) * packet;
  }
  incoming.erase(out, incoming.end());
  return incoming;
}

}  // namespace acmg::petsc
