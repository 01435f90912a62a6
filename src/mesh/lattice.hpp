#pragma once

#include "mesh/mesh.hpp"

namespace acmg {

/// The share of interior nodes that have the surroundings of a node in a structured mesh: 6
/// triangles, 4 quadrilaterals, 24 tetrahedra or 8 hexahedra. It is 1 for a structured mesh or one
/// with no interior node, and below 0.3 for tetrahedra from a mesher. A refined mesh inherits many
/// such nodes, so ask this of its parent too.
double lattice_share(const Mesh& mesh);

}  // namespace acmg
