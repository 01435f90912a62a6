// Takes second-order elements to their vertices, whatever the order of their nodes.
#pragma once

#include "coarsening/refined/refined.hpp"
#include "mesh/cells.hpp"

namespace acmg {

/// Whether every cell has as many nodes as a second-order element of the mesh's dimension.
bool is_second_order(const Cells& cells);

/// The mesh of the cells' vertices. Connectivity tells a vertex from a midpoint, except where the
/// same cells hold both. There coordinates decide, or else the node order of the other cells.
ParentSearch reduce_to_vertices(const Mesh& mesh, const Cells& cells);

}  // namespace acmg
