// The `corner` agglomeration, after S. S. Sarraf's thesis on the composite-mesh technique and
// multigrid (Universidad Nacional del Litoral, 2011): coarse nodes at the macroelements' corners.
#pragma once

#include "coarsening/corner/corner_level.hpp"

namespace acmg {

class CornerAgglomeration {
 public:
  /// Grows the macroelements and picks the coarse nodes. It keeps a reference to the level.
  CornerAgglomeration(const CornerLevel& level, const Csr& matrix);

  [[nodiscard]] const CornerLevel& level() const { return level_; }
  [[nodiscard]] const CellPartition& partition() const { return partition_; }
  [[nodiscard]] const Buffer<Index>& coarse_nodes() const { return coarse_nodes_; }

  /// Searches from a coarse node along its macro-edges, from those into macro-faces, and on into
  /// the macroelements, never back.
  Indices search_inward(Index coarse_node, ShortestPaths& paths) const;

  /// Searches from a node over strong edges within its macroelements, going on from the nodes that
  /// are nearer than `radius`. It enters no coarse node, nor the boundary from inside.
  Indices search_strong(Index node, double radius, ShortestPaths& paths) const;

  /// The level whose cells are these macroelements.
  [[nodiscard]] CornerLevel coarser_level() const;

 private:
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
