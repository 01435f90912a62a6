// How cells fit together: their neighbours, the boundary, and whether they form a lattice.
#pragma once

#include <vector>

#include "mesh/cells.hpp"

namespace acmg {

/// For each cell, the cells that share a face with it (in 2D an edge, in 1D a node), rising. A face
/// that three or more cells share joins none of them.
Lists face_neighbours(const Cells& cells);

/// How many faces a linear element of this many nodes has. Any other solid counts as a tetrahedron,
/// and any other flat element as a triangle.
Index face_count(Index nodes, int dimension);

/// Puts in `shared` the nodes that two cells have in common.
void find_shared_nodes(const Cells& cells, Index cell, Index other, std::vector<Index>& shared);

/// Puts in `open` the nodes of a cell that lie on a face with no neighbour.
void find_open_nodes(const Cells& cells, Index cell, Indices neighbours, std::vector<Index>& open);

/// 1 for each node on a face with no neighbour, else 0.
Buffer<std::uint8_t> boundary_nodes(const Cells& cells, const Lists& neighbours);

/// The share of interior nodes that have the surroundings of a node in a structured mesh: 6
/// triangles, 4 quadrilaterals, 24 tetrahedra or 8 hexahedra. It is 1 for a structured mesh or one
/// with no interior node, and below 0.3 for tetrahedra from a mesher. A refined mesh inherits many
/// such nodes, so ask this of its parent too.
double lattice_share(const Mesh& mesh);

}  // namespace acmg
