#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// A scalar matrix on the union of its pattern and its transpose's, with the diagonal first in each
/// row, and beside each entry a_ij its mirror image a_ji.
struct Mirrored {
  Csr matrix;
  Buffer<double> mirror;
};

/// `a` has the diagonal first in each row. If its pattern is symmetric, its entries keep their
/// places.
Mirrored with_mirror(const Csr& a);

}  // namespace acmg
