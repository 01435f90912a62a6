#pragma once

#include <vector>

#include "coarsening/refined/refined.hpp"
#include "mesh/cells.hpp"
#include "mesh/small_list.hpp"

namespace acmg {

/// The vertices whose mean a node is, rising. A vertex is its own only end.
using Ends = SmallList<8>;

/// A parent mesh while it is being found, in the fine mesh's node numbers.
struct Ancestry {
  explicit Ancestry(const Cells& cells)
      : ends(cells.at_node.size()), parent_of(cells.size(), none) {}

  std::vector<Ends> ends;   ///< of each node; empty until known
  Buffer<Index> parent_of;  ///< of each cell
  Lists parents;            ///< the vertices of each
};

/// Numbers the vertices, and makes a mesh of the parents.
ParentMesh parent_mesh(const Mesh& mesh, const Cells& cells, Ancestry ancestry);

}  // namespace acmg
