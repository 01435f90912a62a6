#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// y = A x
void multiply(const Csr& a, ConstVector x, Vector y);

/// r = b - A x
void residual(const Csr& a, ConstVector b, ConstVector x, Vector r);

/// A B, keeping entries that cancel to zero.
Csr multiply(const Csr& a, const Csr& b);

/// P^T A P
Csr galerkin_product(const Csr& a, const Csr& p);

}  // namespace acmg
