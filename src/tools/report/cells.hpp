// The shape of an element and the order of its nodes, found from the coordinates alone.
#pragma once

#include <vector>

#include "mesh/mesh.hpp"
#include "mesh/shape.hpp"

namespace acmg {

struct Cell {
  const ReferenceShape* shape = nullptr;  ///< null for no node, one node or a pentagon
  std::vector<Index> corners;             ///< in VTK's order; anticlockwise in a plane
  std::vector<Index> others;              ///< the nodes on its edges, on its faces and inside
};

/// The dimension of the mesh's elements.
int cell_dimension(const Mesh& mesh);

/// Nodes of `none` are left out, so an element that has some may take a simpler shape.
Cell cell_of(const Mesh& mesh, int dimension, Index element);

}  // namespace acmg
