#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// Advection gains on diffusion with each level, until Gauss-Seidel would diverge. This adds to
/// each coupling of a scalar coarse operator the diffusion that keeps it stable: none where
/// diffusion still rules. Row and column sums stay; the pattern becomes symmetric, the diagonal
/// still first.
Csr with_upwinding(const Csr& a);

}  // namespace acmg
