// Which nodes of a high-order element are its vertices, whatever order a code lists them in.
#pragma once

#include <vector>

#include "mesh/mesh.hpp"

namespace acmg {

/// Of the elements with one number of nodes. A slot is a position in an element's list.
struct ElementLayout {
  std::vector<int> vertices;
  /// For each slot, the vertices of the edge, face or cell that it lies in; for a vertex, itself.
  std::vector<std::vector<int>> parents;
  /// Whether some slots share their parents, so that only coordinates give their weights.
  bool is_crowded = false;
};

/// By the number of nodes; empty for a kind of element that has only vertices, and if all have. It
/// is learnt from a sample: every element that holds a node holds its parents too.
std::vector<ElementLayout> high_order_layouts(const MeshView& mesh);

}  // namespace acmg
