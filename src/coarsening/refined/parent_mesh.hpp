#pragma once

#include <vector>

#include "coarsening/refined/refined.hpp"
#include "mesh/cells.hpp"
#include "mesh/small_list.hpp"

namespace acmg {

/// The vertices whose mean a node is, rising. A vertex has only itself.
using ParentVertices = SmallList<8>;

/// A parent mesh while it is being found, in the fine mesh's node numbers.
struct PartialParent {
  explicit PartialParent(const Cells& cells)
      : parent_vertices(cells.at_node.size()), parent_of(cells.size(), none) {}

  std::vector<ParentVertices> parent_vertices;  ///< of each node; empty until known
  Buffer<Index> parent_of;                      ///< of each cell
  Lists parents;                                ///< the vertices of each
};

/// Numbers the vertices, and makes a mesh of the parents.
ParentMesh parent_mesh(const Mesh& mesh, const Cells& cells, PartialParent partial);

/// |x - m| / mean |x_v - m| for a node at x, where m is the mean of its parent vertices x_v.
double midpoint_offset(const Table& coordinates, Index node, Indices vertices);

}  // namespace acmg
