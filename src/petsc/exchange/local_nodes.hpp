#pragma once

#include <petsc/private/hashmapi.h>

#include "petsc/exchange/star_forest.hpp"

namespace acmg::petsc {

/// A rank's numbers for the nodes that it knows: its own first, and then its ghosts.
class LocalNodes {
 public:
  explicit LocalNodes(Ownership owners, GlobalIndices ghosts = {}) : owners_(std::move(owners)) {
    PetscHMapI map = nullptr;
    check(PetscHMapICreate(&map));
    ghost_number_.reset(map);
    for (const PetscInt ghost : ghosts) find_or_add(ghost);
  }

  [[nodiscard]] const Ownership& owners() const { return owners_; }
  [[nodiscard]] Index own() const { return owners_.count(); }
  [[nodiscard]] Index size() const { return own() + count_of(ghosts_); }
  [[nodiscard]] GlobalIndices ghosts() const { return ghosts_; }

  /// The global number of each node.
  [[nodiscard]] Buffer<PetscInt> global_numbers() const {
    Buffer<PetscInt> numbers = owners_.own_numbers();
    numbers.insert(numbers.end(), ghosts_.begin(), ghosts_.end());
    return numbers;
  }

  /// `none` for a node that is not known here.
  [[nodiscard]] Index find(PetscInt node) const {
    if (owners_.is_own(node)) return static_cast<Index>(node - owners_.first());
    PetscInt number = none;
    check(PetscHMapIGet(ghost_number_.get(), node, &number));
    return static_cast<Index>(number);
  }

  Index find_or_add(PetscInt node) {
    if (const Index known = find(node); known != none) return known;
    check(PetscHMapISet(ghost_number_.get(), node, size()));
    ghosts_.push_back(node);
    return size() - 1;
  }

 private:
  struct Destroy {
    void operator()(PetscHMapI map) const { (void)PetscHMapIDestroy(&map); }
  };

  Ownership owners_;
  Buffer<PetscInt> ghosts_;
  std::unique_ptr<std::remove_pointer_t<PetscHMapI>, Destroy> ghost_number_;
};

/// Brings ghosts up to date with their owners.
class Halo {
 public:
  Halo(const Ranks& ranks, const Ownership& owners, GlobalIndices ghosts)
      : forest_(ranks, owners, ghosts), own_(owners.count()), size_(own_ + count_of(ghosts)) {}
  Halo(const Ranks& ranks, const LocalNodes& nodes) : Halo(ranks, nodes.owners(), nodes.ghosts()) {}

  /// `values` has `width` entries for each node, own or ghost.
  template <class T>
  void refresh(T* values, std::size_t width = 1) const {
    forest_.pull(values, values + own_ * width, width);
  }

  /// Appends the ghosts' values to those of the own nodes.
  template <class T>
  void extend(Buffer<T>& values, std::size_t width = 1) const {
    values.resize(size_ * width);
    refresh(values.data(), width);
  }

  /// Lowers each own value to the least of its copies on other ranks.
  void take_least(PetscInt* values) const { forest_.push_least(values + own_, values); }

 private:
  StarForest forest_;
  Index own_;
  Index size_;
};

}  // namespace acmg::petsc
