#pragma once

#include <cmath>

#include "linalg/csr.hpp"

namespace acmg {

/// Whether a sum of terms of size `magnitude` has left nothing but its own rounding.
inline bool is_lost_in_rounding(double sum, double magnitude) {
  return !(std::abs(sum) > 1e-13 * std::abs(magnitude));
}

/// Gauss-Jordan in place. A pivot p that is lost in the rounding of terms[p] gets a zero row and
/// column.
template <class Size>
void invert_block(double* m, const double* terms, Size size) {
  for (int p = 0; p < size; ++p) {
    const double pivot = m[p * size + p];
    const double factor = is_lost_in_rounding(pivot, terms[p]) ? 0.0 : 1 / pivot;
    m[p * size + p] = 1;
    for (int c = 0; c < size; ++c) m[p * size + c] *= factor;
    for (int r = 0; r < size; ++r) {
      if (r == p) continue;
      const double multiple = m[r * size + p];
      m[r * size + p] = 0;
      for (int c = 0; c < size; ++c) m[r * size + c] -= multiple * m[p * size + c];
    }
  }
}

/// [nodes][size][size], of a matrix with the diagonal first in each row.
Buffer<double> diagonal_blocks(const Csr& a);

/// An unknown whose pivot is lost in the rounding of terms of size `magnitude` (empty: of its own
/// diagonal) gets a zero row and column: it is padding, or the null mode of a small free body.
Buffer<double> invert_blocks(Buffer<double> blocks, int block_size, ConstVector magnitude);

}  // namespace acmg
