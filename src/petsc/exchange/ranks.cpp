#include "petsc/exchange/ranks.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/error.hpp"

namespace acmg::petsc {
namespace {

void check_mpi(int code) {
  if (code != MPI_SUCCESS) fail(Fault::internal, "MPI failed with code {}", code);
}

}  // namespace

Ranks::Ranks(PetscObject object) : communicator_(PetscObjectComm(object)) {
  check_mpi(MPI_Comm_rank(communicator_, &own_));
  check_mpi(MPI_Comm_size(communicator_, &count_));
}

void Ranks::together(FunctionRef<void()> body) const {
  try {
    body();
  } catch (const Failure&) {
    throw;
  } catch (...) {
    const Failure failure = current_failure();
    share(&failure);
  }
  meet();
}

void Ranks::share(const Failure* failure) const {
  int lowest = failure != nullptr ? own_ : count_;
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &lowest, 1, MPI_INT, MPI_MIN, communicator_));
  if (lowest == count_) return;
  Failure shared = failure != nullptr ? *failure : Failure{};
  check_mpi(MPI_Bcast(&shared, sizeof shared, MPI_BYTE, lowest, communicator_));
  throw shared;
}

void Ranks::add_up(Vector values) const {
  meet();
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, values.data(), count_of(values), MPI_DOUBLE, MPI_SUM,
                          communicator_));
}

double Ranks::max_without_meeting(double value) const {
  // Ranks could disagree on the larger of a number and NaN.
  if (std::isnan(value)) value = INFINITY;
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, communicator_));
  return value;
}

Buffer<PetscInt> Ranks::join(std::span<const PetscInt> values) const {
  return join(values, MPIU_INT);
}

Buffer<double> Ranks::join(ConstVector values) const {
  return join(values, MPI_DOUBLE);
}

template <class T>
Buffer<T> Ranks::join(std::span<const T> values, MPI_Datatype type) const {
  const int own_count = count_of(values);
  std::vector<int> counts(count_);
  std::vector<int> start(count_ + 1);
  meet();
  check_mpi(MPI_Allgather(&own_count, 1, MPI_INT, counts.data(), 1, MPI_INT, communicator_));
  std::partial_sum(counts.begin(), counts.end(), start.begin() + 1);
  Buffer<T> all(start.back());
  meet();
  check_mpi(MPI_Allgatherv(values.data(), own_count, type, all.data(), counts.data(), start.data(),
                           type, communicator_));
  return all;
}

Ownership::Ownership(const Ranks& ranks, Index own_count)
    : own_(ranks.own()), start_(ranks.count() + 1) {
  const PetscInt count = own_count;
  ranks.meet();
  check_mpi(MPI_Allgather(&count, 1, MPIU_INT, &start_[1], 1, MPIU_INT, ranks.communicator()));
  std::partial_sum(start_.begin(), start_.end(), start_.begin());
}

int Ownership::owner(PetscInt node) const {
  return static_cast<int>(std::ranges::upper_bound(start_, node) - start_.begin()) - 1;
}

Ownership Ownership::gathered(int group) const {
  Ownership result = *this;
  const int ranks = count_of(start_) - 1;
  for (int r = 0; r < ranks; ++r) {
    result.start_[r] = start_[std::min((r + group - 1) / group * group, ranks)];
  }
  return result;
}

Ownership Ownership::aligned(int size) const {
  Ownership result = *this;
  for (PetscInt& start : result.start_) start -= start % size;
  return result;
}

Ownership Ownership::of_unknowns(int size) const {
  Ownership result = *this;
  for (PetscInt& start : result.start_) start *= size;
  return result;
}

Buffer<PetscInt> Ownership::own_numbers() const {
  Buffer<PetscInt> numbers(count());
  std::iota(numbers.begin(), numbers.end(), first());
  return numbers;
}

}  // namespace acmg::petsc
