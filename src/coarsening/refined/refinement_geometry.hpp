// What coordinates say about a refinement that connectivity has shown.
#pragma once

#include "coarsening/refined/refined.hpp"

namespace acmg {

/// How far a node lies from the mean of its ends, as a fraction of the mean distance from there to
/// those ends.
double midpoint_offset(const Table& coordinates, Index node, Indices ends);

/// That offset for each fine node. `coordinates` are the fine mesh's.
Buffer<double> midpoint_offsets(const ParentMesh& parent, const Table& coordinates);

/// A node with no larger offset is at the midpoint, allowing for coordinates written with few
/// digits.
inline constexpr double exact_midpoint_offset = 1e-3;

}  // namespace acmg
