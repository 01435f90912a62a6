// What coordinates say about a refinement that connectivity has shown.
#pragma once

#include "agglomeration/refined.hpp"

namespace acmg {

/// For each fine node, how far it lies from the mean of its ends, as a fraction of the mean
/// distance from there to those ends. `coordinates` are the fine mesh's.
Buffer<double> midpoint_offsets(const ParentMesh& parent, const Table& coordinates);

}  // namespace acmg
