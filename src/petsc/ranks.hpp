#pragma once

#include <vector>

#include "core/buffer.hpp"
#include "petsc/objects.hpp"

namespace acmg::petsc {

/// The ranks of a communicator, kept in step through errors. Whatever communicates during a setup
/// first calls meet(). A rank that has thrown goes to the others' next meeting in their place, so
/// that none is left waiting for it.
class Ranks {
 public:
  explicit Ranks(PetscObject object);

  [[nodiscard]] MPI_Comm communicator() const { return communicator_; }
  [[nodiscard]] int own() const { return own_; }
  [[nodiscard]] int count() const { return count_; }

  /// Runs `body` on every rank. If it throws on any, all throw the lowest one's Failure.
  void together(FunctionRef<void()> body) const;
  void meet() const { share(nullptr); }

  [[nodiscard]] double sum(double value) const { return reduce(value, MPI_SUM); }
  [[nodiscard]] double max(double value) const { return reduce(value, MPI_MAX); }
  [[nodiscard]] bool any(bool value) const { return max(value ? 1 : 0) > 0; }

  /// Each rank's values, one rank after another.
  [[nodiscard]] Buffer<PetscInt> join(std::span<const PetscInt> values) const;

 private:
  void share(const Failure* failure) const;
  [[nodiscard]] double reduce(double value, MPI_Op operation) const;

  MPI_Comm communicator_;
  int own_ = 0;
  int count_ = 1;
};

/// Which rank holds each node of a level: each has one stretch of their numbers, perhaps empty.
class Ownership {
 public:
  Ownership(const Ranks& ranks, Index own_count);

  [[nodiscard]] PetscInt total() const { return start_.back(); }
  [[nodiscard]] PetscInt first_of(int rank) const { return start_[rank]; }
  [[nodiscard]] PetscInt first() const { return start_[own_]; }
  [[nodiscard]] Index count() const { return static_cast<Index>(start_[own_ + 1] - first()); }
  [[nodiscard]] bool is_own(PetscInt node) const {
    return first() <= node && node < start_[own_ + 1];
  }
  [[nodiscard]] int owner(PetscInt node) const;

  /// The same nodes, with those of every `group` ranks in a row held by the first of them.
  [[nodiscard]] Ownership gathered(int group) const;

 private:
  int own_;
  std::vector<PetscInt> start_;
};

}  // namespace acmg::petsc
