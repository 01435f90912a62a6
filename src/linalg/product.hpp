#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// y = A x
void multiply(const CsrView& a, ConstVector x, Vector y);

/// u'A v - v'A u, for interleaved u and v.
double skew_product(const CsrView& a, ConstVector both);

/// r = b - A x
void residual(const CsrView& a, ConstVector b, ConstVector x, Vector r);

/// A B with 1 x 1 blocks, keeping entries that cancel to zero. Only A may have larger blocks.
Csr multiply(const Csr& a, const Csr& b);

// For a matrix that holds a few long vectors, one a row.

Buffer<double> dense_row(const Csr& vectors, Index row);
void append_dense_row(Csr& vectors, ConstVector dense);
double row_dot(const Csr& vectors, Index row, ConstVector x);

/// x += factor V^T amounts
void add_rows(double factor, const Csr& vectors, ConstVector amounts, Vector x);

}  // namespace acmg
