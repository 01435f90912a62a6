#pragma once

#include "analysis/dirichlet.hpp"

namespace acmg {

/// The part of the caller's matrix that the reduced one leaves out: the Dirichlet rows, which are
/// solved for at once, and their columns, which lift those values to the right-hand side.
struct Reduction {
  Reduction(const CsrView& a, DirichletRows found, Buffer<Index> lifted);

  DirichletRows dirichlet;
  Buffer<Index> lifted_rows;  ///< the free rows that have an entry in a Dirichlet column
  Csr lifting;                ///< those entries over their column's diagonal
  Csr dependence;             ///< a_ij / a_ii for j != i, in each dependent row
  /// Whether free rows still refer to rows of the identity, which makes the matrix nonsymmetric.
  bool keeps_columns = false;
};

/// What depends only on the pattern and on which rows are Dirichlet rows.
struct FreeRows {
  FreeRows(const CsrView& a, const DirichletRows& dirichlet);

  Buffer<Index> lengths;  ///< as reduce_matrix takes them
  Buffer<Index> lifted;
};

}  // namespace acmg
