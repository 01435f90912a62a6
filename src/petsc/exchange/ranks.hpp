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

  void add_up(Vector values) const;
  [[nodiscard]] double sum(double value) const {
    add_up({&value, 1});
    return value;
  }
  [[nodiscard]] double max(double value) const {
    meet();
    return max_without_meeting(value);
  }
  [[nodiscard]] double max_without_meeting(double value) const;
  [[nodiscard]] bool any(bool value) const { return max(value ? 1 : 0) > 0; }

  /// Each rank's values, one rank after another.
  [[nodiscard]] Buffer<PetscInt> join(std::span<const PetscInt> values) const;
  [[nodiscard]] Buffer<double> join(ConstVector values) const;

 private:
  void share(const Failure* failure) const;
  template <class T>
  Buffer<T> join(std::span<const T> values, MPI_Datatype type) const;

  MPI_Comm communicator_;
  int own_ = 0;
  int count_ = 1;
};

/// Which rank holds each node of a level: each has one stretch of their numbers, perhaps empty.
class Ownership {
 public:
  Ownership(const Ranks& ranks, Index own_count);

  /// For numbers that each rank has all of.
  static Ownership of_one_rank(Index count) { return {0, {0, count}}; }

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

  /// The same nodes, with each stretch starting at a multiple of `size`.
  [[nodiscard]] Ownership aligned(int size) const;

  /// Where each node has become `size`.
  [[nodiscard]] Ownership of_unknowns(int size) const;

  [[nodiscard]] Buffer<PetscInt> own_numbers() const;

 private:
  Ownership(int own, std::vector<PetscInt> start) : own_(own), start_(std::move(start)) {}

  int own_;
  std::vector<PetscInt> start_;
};

}  // namespace acmg::petsc
