// SUPG adds the diffusion tau b b^T, which the fit takes for a part of K.
#pragma once

#include "composite/recovered/materials.hpp"

namespace acmg::composite {

/// K as an isotropic part and an excess along b.
struct StreamlineSplit {
  double isotropic = 0;
  double excess = 0;  ///< tau |b|^2
};

StreamlineSplit split_along_stream(const Coefficients& coefficients, int dimension);

/// Each element's own tau |b|^2. Empty unless, in most elements, K is isotropic but for an excess
/// along b of the size that SUPG gives.
Buffer<double> supg_excess(const ElementMesh& mesh, const AssembledEntries& entries,
                           const Materials& materials);

}  // namespace acmg::composite
