#pragma once

#include <cmath>

#include "linalg/csr.hpp"

namespace acmg {

/// Whether a sum of terms of size `magnitude` has left nothing but its own rounding.
inline bool is_lost_in_rounding(double sum, double magnitude) {
  return !(std::abs(sum) > 1e-13 * std::abs(magnitude));
}

/// [nodes][size][size], of a matrix with the diagonal first in each row.
Buffer<double> diagonal_blocks(const Csr& a);

/// An unknown whose pivot is lost in the rounding of terms of size `magnitude` (empty: of its own
/// diagonal) gets a zero row and column: it is padding, or the null mode of a small free body.
Buffer<double> invert_blocks(Buffer<double> blocks, int block_size, ConstVector magnitude);

}  // namespace acmg
