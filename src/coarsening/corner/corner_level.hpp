#pragma once

#include "coarsening/corner/cell_graph.hpp"
#include "linalg/csr.hpp"
#include "mesh/shortest_paths.hpp"

namespace acmg {

/// 1 or 0 for each node.
using NodeFlags = Buffer<std::uint8_t>;

/// A mesh as the `corner` agglomeration sees it. On a coarse level the cells are the macroelements
/// of the level above, and their nodes are its coarse nodes.
struct CornerLevel {
  Cells cells;
  CellGraph faces;
  Table coordinates;  ///< or empty
  NodeFlags on_boundary;
  NodeFlags constrained;
  bool is_coarse = false;

  [[nodiscard]] Index nodes() const { return cells.at_node.size(); }
};

CornerLevel finest_level(Cells cells, const Table& coordinates, NodeFlags constrained);

/// Joins the nodes of each cell, at their distance in space, or 1 with no coordinates.
WeightedGraph mesh_graph(const CornerLevel& level);

/// Of `edges`, each j -> i where i depends strongly on j, at the length s_ij^(-1/2): from 1 to
/// under
/// 2. A constrained node depends on its constrained neighbours alone.
WeightedGraph strong_graph(const Lists& edges, const Csr& a, const NodeFlags& constrained);

/// Each node's even share of the volume of its cells.
Buffer<double> node_volumes(const CornerLevel& level);

}  // namespace acmg
