#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// A few iterations on a symmetric matrix with the diagonal first in each row, where a hierarchy
/// would cost more than they do. They end once the residual has shrunk by `reduction`.
Buffer<double> solve_by_jacobi_cg(const Csr& a, ConstVector b, double reduction, int iterations);

}  // namespace acmg
