#pragma once

#include <string>

#include "tools/report/mesh_view.hpp"

namespace acmg {

/// A VTK unstructured grid with `macroelement_level_N` on the cells (from 1; 0 for none), and on
/// the points the solutions, `error_estimate`, and `coarse_level`: the last level that keeps the
/// node. Elements with no node at all are left out.
void write_vtu(const std::string& path, const MeshView& view);

}  // namespace acmg
