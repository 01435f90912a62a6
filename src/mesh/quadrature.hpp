#pragma once

#include <vector>

#include "mesh/shape.hpp"

namespace acmg {

struct QuadraturePoint {
  Point at;
  double weight;
};

/// The product Gauss rule with `points` along each axis, exact to degree 2 points - 1.
std::vector<QuadraturePoint> gauss_rule(CellShape shape, int points);

}  // namespace acmg
