#include "petsc/exchange/star_forest.hpp"

#include "core/error.hpp"

namespace acmg::petsc {
namespace {

class ItemType {
 public:
  explicit ItemType(std::size_t count, MPI_Datatype unit = MPI_BYTE) {
    MPI_Type_contiguous(static_cast<int>(count), unit, &type_);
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

void StarForest::pull_numbers(const double* roots, double* leaves) const {
  check(PetscSFBcastBegin(forest_, MPI_DOUBLE, roots, leaves, MPI_REPLACE));
  check(PetscSFBcastEnd(forest_, MPI_DOUBLE, roots, leaves, MPI_REPLACE));
}

void StarForest::add_numbers(const double* leaves, double* roots) const {
  check(PetscSFReduceBegin(forest_, MPI_DOUBLE, leaves, roots, MPI_SUM));
  check(PetscSFReduceEnd(forest_, MPI_DOUBLE, leaves, roots, MPI_SUM));
}

void StarForest::add(const double* leaves, double* roots, int width) const {
  ranks_.meet();
  // PETSc cannot add a derived type of one number.
  if (width == 1) return add_numbers(leaves, roots);
  const ItemType item(width, MPI_DOUBLE);
  check(PetscSFReduceBegin(forest_, item, leaves, roots, MPI_SUM));
  check(PetscSFReduceEnd(forest_, item, leaves, roots, MPI_SUM));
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

template <class T>
Buffer<T> deliver(const Ranks& ranks, std::map<int, Buffer<T>> lists) {
  // A list travels behind its length and its sender, in whole packets: a leaf for each number would
  // cost more than the number.
  constexpr Index packet = 256;
  const auto packets_for = [](Index length) { return (length + 1) / packet + 1; };
  Buffer<PetscSFNode> receivers;
  Buffer<PetscInt> packets;
  std::size_t leaving = 0;
  for (const auto& [rank, list] : lists) {
    receivers.push_back({rank, 0});
    packets.push_back(packets_for(checked_count(std::ssize(list), "numbers for another rank")));
    leaving += packets.back();
  }
  Buffer<T> outgoing;
  outgoing.reserve(leaving * packet);
  for (auto& [rank, list] : lists) {
    const std::size_t end = outgoing.size() + std::size_t{packet} * packets_for(count_of(list));
    outgoing.push_back(count_of(list));
    outgoing.push_back(ranks.own());
    outgoing.insert(outgoing.end(), list.begin(), list.end());
    outgoing.resize(end, 0);
    release(list);
  }
  PetscInt arriving = 0;
  const Buffer<PetscInt> offsets = StarForest(ranks, 1, receivers).add_in_turn(packets, &arriving);

  Buffer<PetscSFNode> slots;
  for (Index l = 0; l < count_of(receivers); ++l) {
    for (PetscInt k = 0; k < packets[l]; ++k) slots.push_back({receivers[l].rank, offsets[l] + k});
  }
  Buffer<T> incoming(checked_count(std::int64_t{arriving} * packet, "numbers from other ranks"));
  StarForest(ranks, static_cast<Index>(arriving), slots)
      .push(outgoing.data(), incoming.data(), packet);
  release(outgoing);

  std::map<T, std::span<const T>> by_sender;
  for (const T* next = incoming.data(); next != incoming.data() + incoming.size();) {
    const auto length = static_cast<Index>(next[0]);
    by_sender[next[1]] = {next + 2, next + 2 + length};
    next += std::size_t{packet} * packets_for(length);
  }
  Buffer<T> joined;
  joined.reserve(incoming.size());
  for (const auto& [sender, list] : by_sender)
    joined.insert(joined.end(), list.begin(), list.end());
  return joined;
}

template Buffer<PetscInt> deliver(const Ranks&, std::map<int, Buffer<PetscInt>>);
template Buffer<double> deliver(const Ranks&, std::map<int, Buffer<double>>);

}  // namespace acmg::petsc
