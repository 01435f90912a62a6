#pragma once

#include "analysis/dirichlet.hpp"

namespace acmg {

/// The part of the caller's matrix that the reduced one leaves out: the Dirichlet rows, which are
/// solved for at once, and their columns, which lift those values to the right-hand side.
struct Reduction {
  /// Also gives the `lengths` that reduce_matrix takes.
  Reduction(const CsrView& a, DirichletRows found, Buffer<Index>& lengths);

  DirichletRows dirichlet;
  Buffer<Index> lifted_rows;  ///< the free rows that have an entry in a Dirichlet column
  Csr lifting;                ///< those entries over their column's diagonal
  /// Whether free rows still refer to rows of the identity, which makes the matrix nonsymmetric.
  bool keeps_columns = false;
};

}  // namespace acmg
