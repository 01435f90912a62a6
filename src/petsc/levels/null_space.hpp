#pragma once

#include "linalg/factorization.hpp"
#include "petsc/levels/levels.hpp"

namespace acmg::petsc {

/// The modes of the free bodies of a symmetric matrix: the null vectors that the coarse levels hold
/// and the finest confirms. Every call is collective.
class SharedNullSpace {
 public:
  /// Costs a few sums where there are none. The levels must still be in double.
  explicit SharedNullSpace(const SharedLevels& levels);

  [[nodiscard]] bool empty() const { return gram_ == nullptr; }
  [[nodiscard]] Index dimension() const;

  /// Takes from the own entries x their part in the null space.
  void remove_from(Vector x);

 private:
  Ranks ranks_;
  Csr vectors_;  ///< a row for each, with its own entries
  std::unique_ptr<Factorization> gram_;
  Buffer<double> coefficients_;
};

}  // namespace acmg::petsc
