// SUPG adds the diffusion tau b b^T, which the fit takes for a part of K.
#pragma once

#include "composite/materials.hpp"

namespace acmg::composite {

/// Linear elements have no Laplacian, so the matrix lacks SUPG's term -tau k lap(u) b . grad v.
/// Returns the integral of tau k b . grad v for each element and corner. That is empty unless, in
/// most elements, K is isotropic but for an excess along b of the size that SUPG gives.
Buffer<std::array<double, 4>> supg_weights(const Simplices& simplices,
                                           const AssembledEntries& entries,
                                           const Materials& materials);

}  // namespace acmg::composite
