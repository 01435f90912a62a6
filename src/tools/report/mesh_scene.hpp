// The two reports that show a mesh, an HTML page and a VTU file, and what they show.
#pragma once

#include <string>
#include <vector>

#include "mesh/mesh.hpp"
#include "solver/statistics.hpp"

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
struct MeshScene {
  const Mesh* mesh = nullptr;
  std::vector<LevelView> levels;
  std::vector<NodalField> solutions;
  Table error_estimate;  ///< [nodes][1], or empty
};

/// One self-contained page with no scripts, under 5 MB for any mesh. `inputs` names the files, the
/// matrix first. The view's mesh may be null.
std::string html_report(const Statistics& statistics, const Facts& inputs, const MeshScene& view);

/// A VTK unstructured grid with `macroelement_level_N` on the cells (from 1; 0 for none), and on
/// the points the solutions, `error_estimate`, and `coarse_level`: the last level that keeps the
/// node. Elements with no node at all are left out.
void write_vtu(const std::string& path, const MeshScene& view);

}  // namespace acmg
