#pragma once

#include "core/lists.hpp"
#include "core/table.hpp"
#include "petsc/shard.hpp"

namespace acmg::petsc {

/// Takes the caller's nodes to the ranks and places where the hierarchy works on them.
class Migration {
 public:
  /// `wanted` lists the nodes of `old` that this rank is to hold; each is wanted once in all.
  Migration(const Ranks& ranks, const Ownership& old, Buffer<PetscInt> wanted, int block_size);

  [[nodiscard]] Shard move(const Shard& shard) const;

  /// A table with a row for each unknown.
  [[nodiscard]] Table move(const Table& table) const;

  /// Elements in global node numbers.
  [[nodiscard]] Lists renumber(const Lists& elements) const;

  void move(Vec old, Vec moved) const;
  void move_back(Vec moved, Vec old) const;

 private:
  [[nodiscard]] Buffer<PetscInt> new_numbers(const LocalNodes& nodes) const;

  Ranks ranks_;
  Ownership old_;
  Ownership new_;
  Buffer<PetscInt> wanted_;
  StarForest forest_;
  int block_size_;
};

}  // namespace acmg::petsc
