// SuiteSparse's factors as plain data, so that one solve and one test of rank serve them all.
#pragma once

#include <optional>
#include <vector>

#include "linalg/scaling.hpp"

namespace acmg {

/// A(row_order, column_order) = L D U, where L and U have unit diagonals that are not stored.
struct Factors {
  Buffer<Index> row_order;
  Buffer<Index> column_order;
  Csr lower_transposed;
  Buffer<double> pivot;
  Csr upper;  ///< has no rows where U = L^T

  /// L^T and U of A; of A^T they are the other way round.
  [[nodiscard]] const Csr& left() const { return lower_transposed; }
  [[nodiscard]] const Csr& right() const { return upper.rows == 0 ? lower_transposed : upper; }
};

/// Gives entries of at most about 1, and one that large in each row and column. Of a symmetric
/// matrix the two scales are equal.
/// A row that is only the rounding left over from terms of size magnitude[i] stays small.
/// `magnitude` may be empty.
Scaling equilibrate(const Csr& a, bool symmetric, ConstVector magnitude);

// Both take an equilibrated matrix with its whole diagonal stored, and go on past a zero pivot.

/// Pivots on the diagonal of a symmetric matrix, which is stable only if it is semidefinite.
/// Nothing where it stopped at a negative pivot.
std::optional<Factors> factor_on_diagonal(const Csr& a);

Factors factor_with_pivoting(const Csr& a);

/// x = (I + T)^-T x, for T strictly upper triangular. x is one vector, or an interleaved batch.
void substitute_forward(const Csr& triangle, Vector x);

/// x = (I + T)^-1 x
void substitute_backward(const Csr& triangle, Vector x);

struct PivotVerdict {
  std::vector<Index> vanishing;  ///< the pivots that are no larger than their own rounding error
  bool semidefinite = true;      ///< meaningful for the factors of a symmetric matrix
};

/// `magnitude` is the size of the terms that make up each row of the equilibrated matrix.
PivotVerdict judge_pivots(const Factors& factors, ConstVector magnitude);

}  // namespace acmg
