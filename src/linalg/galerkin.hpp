#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// R A P, with the diagonal entry first in each row. It works a row of R A at a time, so that no
/// intermediate product is ever stored.
Csr galerkin_product(TransposedView r, const Csr& a, const Csr& p);

/// P^T A P
inline Csr galerkin_product(const Csr& a, const Csr& p) {
  return galerkin_product(TransposedView(p), a, p);
}

/// |a_ii|, of a matrix with the diagonal first in each row.
Buffer<double> diagonal_magnitude(const Csr& a);

/// The size of the terms that sum to each diagonal entry of R A P: m_I = sum_i r_Ii^2 m_i, given
/// that of A's. It tells how much of a small coarse pivot is rounding.
Buffer<double> coarse_magnitude(const TransposedView& r, ConstVector magnitude);

}  // namespace acmg
