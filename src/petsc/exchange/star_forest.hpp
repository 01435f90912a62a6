#pragma once

#include <petscsf.h>

#include <map>

#include "core/table.hpp"
#include "petsc/exchange/ranks.hpp"

namespace acmg::petsc {

using GlobalIndices = std::span<const PetscInt>;

/// A PetscSF. Its roots are the items that each rank owns, and its leaves are copies of any roots.
/// An item is `width` values of any plain type.
class StarForest {
 public:
  /// Leaf l copies the node wanted[l], and is left alone where that is `none`.
  StarForest(const Ranks& ranks, const Ownership& owners, GlobalIndices wanted);

  /// Leaf l copies sources[l], and stands at places[l] of its array, or at l if there are none.
  StarForest(const Ranks& ranks, Index roots, std::span<PetscSFNode> sources,
             std::span<PetscInt> places = {});

  template <class T>
  void pull(const T* roots, T* leaves, std::size_t width = 1) const {
    ranks_.meet();
    pull_bytes(roots, leaves, width * sizeof(T));
  }

  /// The copies for all of the leaves, in their order.
  template <class T>
  [[nodiscard]] Buffer<T> pulled(const Buffer<T>& roots, std::size_t width = 1) const {
    Buffer<T> leaves(leaves_ * width);
    if (width > 0) pull(roots.data(), leaves.data(), width);
    return leaves;
  }

  /// The same for a table with `size` rows for each node.
  [[nodiscard]] Table pulled(const Table& roots, int size) const {
    return {leaves_ * size, roots.columns, pulled(roots.values, size * roots.columns)};
  }

  /// For a forest in which no root has two leaves.
  template <class T>
  void push(const T* leaves, T* roots, std::size_t width = 1) const {
    ranks_.meet();
    push_bytes(leaves, roots, width * sizeof(T));
  }

  /// Adds each leaf to its root.
  void add(const double* leaves, double* roots, int width) const;

  /// Lowers each root to the least of its leaves.
  void push_least(const PetscInt* leaves, PetscInt* roots) const;

  /// Adds each leaf to its root in turn, and returns what the root held before it.
  Buffer<PetscInt> add_in_turn(GlobalIndices leaves, PetscInt* roots) const;

  /// The ranks do not meet for these four, which serve the cycle.
  void pull_numbers(const double* roots, double* leaves) const;
  void add_numbers(const double* leaves, double* roots) const;
  void pull_bytes(const void* roots, void* leaves, std::size_t item_bytes) const;
  void push_bytes(const void* leaves, void* roots, std::size_t item_bytes) const;

 private:
  void connect(Index roots, std::span<PetscSFNode> sources, std::span<PetscInt> places);

  Ranks ranks_;
  Index leaves_;
  Owned<PetscSF> forest_;
};

/// Sends each list to the rank that is its key, and returns those for this rank, end to end in the
/// order of their senders. For PetscInt and double.
template <class T>
Buffer<T> deliver(const Ranks& ranks, std::map<int, Buffer<T>> lists);

}  // namespace acmg::petsc
