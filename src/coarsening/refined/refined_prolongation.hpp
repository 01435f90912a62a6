#pragma once

#include "coarsening/given/given_level.hpp"
#include "coarsening/refined/refined.hpp"

namespace acmg {

/// The step down to a parent mesh. Its P is linear or multilinear interpolation, with rising
/// columns.
GivenLevel refined_coarsening(const ParentMesh& parent);

}  // namespace acmg
