#pragma once

#include "analysis/method_options.hpp"
#include "linalg/csr.hpp"

namespace acmg {

/// The rows that stay out of the hierarchy: Dirichlet rows, where x_i = b_i / a_ii, be they rows of
/// the identity in any scale or penalties; empty rows; dependent rows; and the rows of the border.
struct DirichletRows {
  Buffer<char> is_dirichlet;  ///< for each row of the matrix
  Buffer<Index> rows;         ///< rising
  Buffer<double> inverse;     ///< of each one's diagonal; 0 for an empty row and on the border
  Index penalised = 0;
  Buffer<Index> empty;
  Buffer<Index> border;  ///< see transform/border.hpp; rising
  Buffer<Index> dependent;

  /// Free rows with a penalty that is too mild to decide them, yet swamps the norm of b; and
  /// for each, the rest of its row over its diagonal.
  Buffer<Index> mildly_penalised;
  Buffer<double> mild_weight;
};

/// The rows that tie a large part of all unknowns, if they are few.
Buffer<Index> find_dense_rows(const CsrView& a);

/// The rows whose unknown stands in no other row, as where a hanging node is set to the mean of its
/// parents. They are solved for last, so their size does not matter.
Buffer<Index> find_dependent_rows(const CsrView& a);

/// Its two tests, for a matrix with further columns: a dependent row has a diagonal and more, and
/// its column nothing else.
bool draws_on_others(const CsrView& a, Index row);
Buffer<char> mark_unused_columns(const CsrView& a);

/// Rows that stay out of the hierarchy for other reasons than their diagonal.
struct RowsApart {
  Buffer<Index> border;
  Buffer<Index> dependent;
};

/// The one test for a Dirichlet row: |a_ii| >= ratio sum_j |a_ij| over j != i.
bool is_diagonally_decided(const CsrView& a, Index row, double ratio);

/// A penalty must also pass the test in a form that no choice of units changes.
DirichletRows find_dirichlet_rows(const CsrView& a, DirichletTest test = DirichletTest::automatic,
                                  const RowsApart& apart = {});

/// Whether every entry of a row but its diagonal is zero.
bool is_diagonal_row(const CsrView& a, Index row);

}  // namespace acmg
