#pragma once

#include "sparse/csr.hpp"

namespace acmg {

/// The rows that their diagonal alone decides: Dirichlet values, imposed by a row of the identity
/// (in any scale) or by a penalty, and empty rows.
struct Constraints {
  Buffer<char> is_fixed;   ///< for each row of the matrix
  Buffer<Index> rows;      ///< rising
  Buffer<double> inverse;  ///< of each one's diagonal; 0 for an empty row
  Index penalised = 0;
  Index empty = 0;
};

Constraints find_constraints(const Csr& a);

/// Whether every entry of a row but its diagonal is zero.
bool is_diagonal_row(const Csr& a, Index row);

}  // namespace acmg
