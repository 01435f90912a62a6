#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// The rows that stay out of the hierarchy. Their diagonal alone decides most: Dirichlet values,
/// imposed by a row of the identity (in any scale) or by a penalty. The others are empty, or belong
/// to the border.
struct DirichletRows {
  Buffer<char> is_dirichlet;  ///< for each row of the matrix
  Buffer<Index> rows;         ///< rising
  Buffer<double> inverse;     ///< of each one's diagonal; 0 for an empty row and on the border
  Index penalised = 0;
  Buffer<Index> empty;
  Buffer<Index> border;  ///< see transform/border.hpp; rising

  /// Free rows with a penalty that is too mild to decide them, yet swamps the norm of a load; and
  /// for each, the rest of its row over its diagonal.
  Buffer<Index> mildly_penalised;
  Buffer<double> mild_weight;
};

/// The most rows that a border may have: each costs the setup one solve.
inline constexpr Index largest_border = 16;

/// The rows that tie a large part of all unknowns, if they are few.
Buffer<Index> find_dense_rows(const Csr& a);

DirichletRows find_dirichlet_rows(const Csr& a, Indices border = {});

/// Whether every entry of a row but its diagonal is zero.
bool is_diagonal_row(const Csr& a, Index row);

}  // namespace acmg
