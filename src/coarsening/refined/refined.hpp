// The `refined` agglomeration: undoes a uniform refinement, from connectivity alone.
#pragma once

#include <optional>
#include <string>

#include "coarsening/given/given_level.hpp"
#include "mesh/mesh.hpp"

namespace acmg {

/// A mesh of linear elements, and how a finer mesh came from it.
struct ParentMesh {
  Mesh mesh;                ///< has coordinates if the fine mesh has
  Buffer<Index> fine_node;  ///< the fine node that each parent node is, rising

  /// For each fine element, the parent element that holds it. A boundary cell has no parent of its
  /// own kind, and gets that of a volume cell beside it.
  Buffer<Index> parent_of;

  /// For each fine node, the 1, 2, 4 or 8 parent nodes whose mean it is. The list is empty for a
  /// node that is in no element.
  Lists parent_vertices;

  /// The fine mesh is this one with second-order elements, not with smaller ones.
  bool second_order = false;
};

struct ParentSearch {
  std::optional<ParentMesh> parent;
  std::string reason;  ///< why there is no parent, as a clause; counts elements and nodes from 1
};

/// Finds the mesh that this one is the midpoint refinement of, or for second-order elements the
/// mesh of their vertices, in linear time. Call it on the result for the next level.
ParentSearch find_parent(const Mesh& mesh);

/// The step down to a parent mesh. Its P is linear or multilinear interpolation, with rising
/// columns.
GivenLevel refined_coarsening(const ParentMesh& parent);

/// The midpoint_offset of each fine node. `coordinates` are the fine mesh's.
Buffer<double> midpoint_offsets(const ParentMesh& parent, const Table& coordinates);

}  // namespace acmg
