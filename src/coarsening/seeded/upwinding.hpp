#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// Advection gains on diffusion with each level, until Gauss-Seidel would diverge. This adds to
/// each coupling of a scalar coarse operator the diffusion that keeps it stable,
/// max(0, |a_ij - a_ji| / 4 - max(0, -(a_ij + a_ji) / 2)): none where diffusion still rules.
/// Row and column sums stay; the pattern becomes symmetric, the diagonal
/// still first.
Csr with_upwinding(Csr a);

}  // namespace acmg
