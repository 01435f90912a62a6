#pragma once

#include <algorithm>

#include "mesh/mesh.hpp"

namespace acmg {

/// A node of this many cells is a hub. Visiting them all from each of them would take too long.
inline constexpr Index hub_valence = 256;

/// The elements that give a mesh its topology. Nodes of `none` and repeated nodes are left out, and
/// so is an element that another contains: a repeated one, or a boundary cell among volume cells.
struct Cells {
  int dimension = 0;      ///< the mesh's, or else inferred
  Lists nodes;            ///< of each cell, in the element's order
  Lists at_node;          ///< the cells of each node, rising
  Buffer<Index> element;  ///< that each cell is
  Buffer<Index> cell_of;  ///< the cell that is or contains each element; `none` if it has no node

  [[nodiscard]] Index size() const { return nodes.size(); }
  [[nodiscard]] Index valence(Index node) const { return count_of(at_node[node]); }
  [[nodiscard]] bool holds(Index cell, Index node) const {
    return std::ranges::binary_search(at_node[node], cell);
  }

  /// How many cells hold all of the nodes.
  [[nodiscard]] Index count_holding(Indices wanted) const;

  /// The first cell other than `except` that holds all of the nodes, or `none`.
  [[nodiscard]] Index other_holding(Indices wanted, Index except) const;

  /// Turns a label for each cell into one for each element.
  [[nodiscard]] Buffer<Index> element_labels(Indices cell_labels) const;
};

Cells cells_of(const Mesh& mesh);

}  // namespace acmg
