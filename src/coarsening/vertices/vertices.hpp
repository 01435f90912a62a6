// A high-order element is a macroelement by itself: the first step keeps only its vertices.
#pragma once

#include "coarsening/coarsening.hpp"
#include "mesh/mesh.hpp"

namespace acmg {

class VertexCoarsening final : public Coarsening {
 public:
  /// `mesh_node` takes each node of the finest level to the mesh, and `level_node` back. A step
  /// replaces the finest level's `positions`, if there are any, by the next one's.
  VertexCoarsening(const Plan& plan, const MeshView& mesh, Indices mesh_node, Indices level_node,
                   Table& positions)
      : plan_(plan),
        mesh_(mesh),
        mesh_node_(mesh_node),
        level_node_(level_node),
        positions_(positions) {}

  std::optional<CoarseningStep> next(const LevelToCoarsen& level) override;

 private:
  const Plan& plan_;
  const MeshView& mesh_;
  Indices mesh_node_;
  Indices level_node_;
  Table& positions_;
};

}  // namespace acmg
