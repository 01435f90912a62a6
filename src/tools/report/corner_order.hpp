#pragma once

#include <span>

#include "mesh/point.hpp"
#include "tools/report/cells.hpp"

namespace acmg {

struct PlacedNode {
  Index node;
  Point at;
};

/// Puts the corners of a cell in VTK's order, with positive volume.
void order_corners(CellShape shape, std::span<PlacedNode> corners);

}  // namespace acmg
