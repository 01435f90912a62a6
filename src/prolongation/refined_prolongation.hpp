#pragma once

#include "agglomeration/refined.hpp"
#include "prolongation/coarsening.hpp"

namespace acmg {

/// The step down to a parent mesh. Its P is linear or multilinear interpolation, with rising
/// columns.
Coarsening refined_coarsening(const ParentMesh& parent);

}  // namespace acmg
