#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// R A P, with the diagonal entry first in each row. It works a row of R A at a time, so that no
/// intermediate product is ever stored.
Csr triple_product(const Csr& r, const Csr& a, const Csr& p);

/// Writes the values of R A P into `product`, which triple_product made from the same patterns.
void refresh_triple_product(const Csr& r, const Csr& a, const Csr& p, Csr& product);

/// Moves each row's diagonal entry to its front, adding a zero where none is stored.
Csr with_diagonal_first(const Csr& a);

}  // namespace acmg
