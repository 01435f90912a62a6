// Ranks that hold scattered nodes, such as a stretch of a mesher's numbering, would smooth like
// Jacobi and have nearly the whole mesh as ghosts. This finds them connected parts instead, and
// moves them there.
#pragma once

#include <optional>

#include "analysis/traits.hpp"
#include "core/parallel.hpp"
#include "core/table.hpp"
#include "petsc/shard.hpp"

namespace acmg::petsc {

/// The nodes that this rank should hold, near ones together; nothing where the present partition
/// cuts few couplings, or no far better one is found.
std::optional<Buffer<PetscInt>> better_partition(const Ranks& ranks, const Shard& shard);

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
    fetch_rows(ranks_, shard, entry_nodes(shard, new_numbers(shard.nodes)), wanted_, true, moved);
    return moved;
  }

  /// A table with a row for each unknown.
  [[nodiscard]] Table move(const Table& table) const { return forest_.pulled(table, block_size_); }

  void move(Vec old, Vec moved) const {
    with_entries(old, moved, [&](ConstVector from, Vector to) {
      forest_.pull_bytes(from.data(), to.data(), block_size_ * sizeof(double));
    });
  }

  void move_back(Vec moved, Vec old) const {
    with_entries(moved, old, [&](ConstVector from, Vector to) {
      forest_.push_bytes(from.data(), to.data(), block_size_ * sizeof(double));
    });
  }

 private:
  [[nodiscard]] Buffer<PetscInt> new_numbers(const LocalNodes& nodes) const {
    Buffer<PetscInt> numbers(old_.count());
    forest_.push(LocalNodes(new_).global_numbers().data(), numbers.data());
    Halo(ranks_, nodes).extend(numbers);
    return numbers;
  }

  Ranks ranks_;
  Ownership old_;
  Ownership new_;
  Buffer<PetscInt> wanted_;
  StarForest forest_;
  int block_size_;
};

}  // namespace acmg::petsc
