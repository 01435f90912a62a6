// Ranks that hold scattered nodes, such as a stretch of a mesher's numbering, would smooth like
// Jacobi and have nearly the whole mesh as ghosts. This finds them connected parts instead, and
// moves them there.
#pragma once

#include <optional>

#include "analysis/sample.hpp"
#include "analysis/traits.hpp"
#include "core/lists.hpp"
#include "core/parallel.hpp"
#include "core/table.hpp"
#include "petsc/exchange/shard.hpp"

namespace acmg::petsc {

/// The nodes that this rank should hold, near ones together; nothing where the present partition
/// cuts few couplings, or no far better one is found.
std::optional<Buffer<PetscInt>> better_partition(const Ranks& ranks, const Shard& shard);

/// For each own node, the first of all nodes that `short_edges` join it to.
Buffer<PetscInt> cluster_leaders(const RankTeam& team, const Lists& short_edges);

/// The nodes that this rank should hold if each is to be with its leader.
Buffer<PetscInt> partition_by_leaders(const Ranks& ranks, const Shard& shard,
                                      GlobalIndices leaders);

/// This rank's nodes with near ones together; nothing where all ranks have them so already.
std::optional<Buffer<PetscInt>> better_order(const Ranks& ranks, const Shard& shard,
                                             Choice reordering);

/// Takes the caller's nodes to the ranks and places where the hierarchy works on them.
class Migration {
 public:
  /// `wanted` lists the nodes of `old` that this rank is to hold; each is wanted once in all.
  Migration(const Ranks& ranks, const Ownership& old, Buffer<PetscInt> wanted, int block_size)
      : ranks_(ranks),
        old_(old),
        new_(ranks, count_of(wanted)),
        wanted_(std::move(wanted)),
        forest_(ranks, old, wanted_),
        block_size_(block_size) {}

  [[nodiscard]] Shard move(const Shard& shard) const {
    Shard moved{LocalNodes(new_), {}};
    moved.matrix.block = shard.matrix.block;
    const Buffer<PetscInt> numbers = new_numbers(shard.nodes);
    fetch_rows(ranks_, {old_, shard.matrix, numbers}, wanted_, Unknown::added, moved.nodes,
               moved.matrix, room_for_ghost_rows(border_share(shard.matrix, numbers)));
    return moved;
  }

  /// A table with `size` rows for each node.
  [[nodiscard]] Table move(const Table& table, int size) const {
    return table.columns == 0 ? Table() : forest_.pulled(table, size);
  }

  [[nodiscard]] Buffer<double> move(const Buffer<double>& of_unknowns) const {
    return forest_.pulled(of_unknowns, block_size_);
  }

  /// The ranks do not meet for these two.
  void move(ConstVector old, Vector moved) const {
    forest_.pull_bytes(old.data(), moved.data(), block_size_ * sizeof(double));
  }
  void move_back(ConstVector moved, Vector old) const {
    forest_.push_bytes(moved.data(), old.data(), block_size_ * sizeof(double));
  }

  [[nodiscard]] Migration followed_by(const Migration& next) const {
    return {ranks_, old_, next.forest_.pulled(wanted_), block_size_};
  }

 private:
  [[nodiscard]] Buffer<PetscInt> new_numbers(const LocalNodes& nodes) const {
    Buffer<PetscInt> numbers(old_.count());
    forest_.push(new_.own_numbers().data(), numbers.data());
    Halo(ranks_, nodes).extend(numbers);
    return numbers;
  }

  /// Of all nodes, those that will have a neighbour on another rank.
  [[nodiscard]] double border_share(const Csr& a, GlobalIndices numbers) const {
    const double own = sampled_share(a.rows, threshold::large_sample, [&](Index i) {
      const int rank = new_.owner(numbers[i]);
      return std::ranges::any_of(a.columns_of(i),
                                 [&](Index j) { return new_.owner(numbers[j]) != rank; });
    });
    return ranks_.sum(own * a.rows) / static_cast<double>(std::max<PetscInt>(new_.total(), 1));
  }

  Ranks ranks_;
  Ownership old_;
  Ownership new_;
  Buffer<PetscInt> wanted_;
  StarForest forest_;
  int block_size_;
};

}  // namespace acmg::petsc
