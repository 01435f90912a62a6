#pragma once

#include <vector>

#include "tools/fem/shape.hpp"

namespace acmg::fem {

struct QuadraturePoint {
  Point at;
  double weight;
};

/// The product Gauss rule with `points` along each axis, exact to degree 2 points - 1.
std::vector<QuadraturePoint> gauss_rule(Shape shape, int points);

}  // namespace acmg::fem
