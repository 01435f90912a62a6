#pragma once

#include <string>
#include <vector>

#include "mesh/mesh.hpp"

namespace acmg {

/// How one level is coarsened, seen on the finest mesh.
struct LevelView {
  Buffer<Index> macroelements;  ///< [elements], `none` for an element in none
  Buffer<Index> coarse_nodes;   ///< the nodes of the mesh that the next level stands on
};

struct NodalField {
  std::string name;
  Table values;  ///< [nodes][components]
};

/// What there is to show on a mesh that has elements and coordinates.
struct MeshView {
  const Mesh* mesh = nullptr;
  std::vector<LevelView> levels;
  std::vector<NodalField> solutions;
  Table error_estimate;  ///< [nodes][1], or empty
};

}  // namespace acmg
