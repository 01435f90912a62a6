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

/// Two graphs on the nodes of a level.
struct NodeGraphs {
  /// Joins the nodes of each cell, at their distance in space, or 1 with no coordinates.
  WeightedGraph mesh;

  /// The edges of `mesh` whose head leans strongly on their tail in the matrix. A head's strongest
  /// edge has length 1, and none is as long as 2.
  WeightedGraph strong;
};

NodeGraphs node_graphs(const CornerLevel& level, const Csr& matrix);

/// Each node's even share of the volume of its cells.
Buffer<double> node_volumes(const CornerLevel& level);

}  // namespace acmg
