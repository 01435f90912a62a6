// SVG pictures of a 2D mesh, none larger than `most_bytes`; empty where that cannot be met.
#pragma once

#include <string>

#include "tools/report/mesh_scene.hpp"
#include "tools/report/plane_mesh.hpp"

namespace acmg {

struct Picture {
  std::string svg;
  bool is_part = false;
};

/// The macroelements in colours, over the elements, and the coarse nodes as dots. Where there
/// are too many to see, a part from the middle.
Picture macroelement_picture(const PlaneMesh& mesh, const LevelView& level, std::size_t most_bytes);

/// The magnitude of a nodal field in colours, above a scale.
std::string field_picture(const PlaneMesh& mesh, ConstVector values, std::size_t most_bytes);

}  // namespace acmg
