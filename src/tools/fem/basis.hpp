#pragma once

#include <vector>

#include "tools/fem/quadrature.hpp"

namespace acmg::fem {

/// An element's nodal basis at the points of a quadrature rule, on the reference shape.
struct TabulatedBasis {
  std::vector<QuadraturePoint> rule;
  std::vector<double> values;    ///< [points][nodes]
  std::vector<Point> gradients;  ///< [points][nodes]
};

TabulatedBasis tabulate_basis(const ReferenceShape& shape, int nodes, int gauss_points);

}  // namespace acmg::fem
