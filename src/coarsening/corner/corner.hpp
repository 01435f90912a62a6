// The `corner` agglomeration, after S. S. Sarraf's thesis on the composite-mesh technique and
// multigrid (Universidad Nacional del Litoral, 2011): coarse nodes at the macroelements' corners.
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
/// under 2. A constrained node depends on its constrained neighbours alone.
WeightedGraph strong_graph(const Lists& edges, const Csr& a, const NodeFlags& constrained);

/// The sigma with which R = sigma P^T takes the fine nodes' volumes to the coarse nodes'.
Buffer<double> sigma_scale(const Csr& p, const CornerLevel& fine, const CornerLevel& coarse);

class CornerAgglomeration {
 public:
  /// Grows the macroelements and picks the coarse nodes. It keeps a reference to the level.
  CornerAgglomeration(const CornerLevel& level, const Csr& matrix);

  [[nodiscard]] const CellPartition& partition() const { return partition_; }
  [[nodiscard]] const Buffer<Index>& coarse_nodes() const { return coarse_nodes_; }

  /// P by inverse graph distance, p_ij = (1 / d_ij) / sum_k (1 / d_ik), with rising columns. A node
  /// on a macro-edge takes from its two ends, one on a macro-face or inside a macroelement from the
  /// corners of that, leaving out those that no strong path joins it to. Where under two remain, it
  /// takes from the nearest over strong edges.
  [[nodiscard]] Csr prolongation() const;

  /// The level whose cells are these macroelements.
  [[nodiscard]] CornerLevel coarser_level() const;

 private:
  /// Searches from a coarse node along its macro-edges, from those into macro-faces, and on into
  /// the macroelements, never back.
  Indices search_inward(Index coarse_node, ShortestPaths& paths) const;

  /// Searches from a node over strong edges within its macroelements, going on from the nodes that
  /// are nearer than `radius`. It enters no coarse node, nor the boundary from inside.
  Indices search_strong(Index node, double radius, ShortestPaths& paths) const;

  [[nodiscard]] Indices macroelements_at(Index node) const;
  [[nodiscard]] Buffer<Index> nodes_by_rank() const;
  void pick_corners(Indices ranked_nodes);
  void support_macroelements();
  [[nodiscard]] Index farthest_on_surface(Indices nodes, ShortestPaths& paths) const;
  void support_stranded_nodes(Indices ranked_nodes);

  const CornerLevel& level_;
  WeightedGraph edges_;
  WeightedGraph strong_edges_;
  CellPartition partition_;

  /// The macroelements at each node, rising, and after them the outside of the mesh as one more.
  Lists regions_;
  NodeFlags is_coarse_;
  Buffer<Index> coarse_nodes_;
};

}  // namespace acmg
