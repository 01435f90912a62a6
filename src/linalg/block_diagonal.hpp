#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// The inverse of each diagonal block, [nodes][size][size], of a matrix with the diagonal first.
/// An unknown whose pivot is lost in the rounding of terms of size `magnitude` (empty: of its own
/// diagonal) gets a zero row and column: it is padding, or the null mode of a small free body.
Buffer<double> invert_diagonal(const Csr& a, ConstVector magnitude);

/// out = factor D in, for the blocks D of invert_diagonal. The two vectors may be the same.
void multiply_by_blocks(double factor, ConstVector blocks, int block_size, ConstVector in,
                        Vector out);

Buffer<double> transpose_blocks(ConstVector blocks, int size);

}  // namespace acmg
