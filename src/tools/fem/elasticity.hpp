// Isotropic linear elasticity, in 2D under plane strain. Each node's displacements are interleaved.
#pragma once

#include "tools/fem/scalar_equation.hpp"

namespace acmg::fem {

struct ElasticBody {
  double young = 1;
  double poisson = 0.3;
  VectorField force{};   ///< on a unit of volume; empty for none
  int gauss_points = 0;  ///< along each axis; 0 for an accurate rule
};

struct Clamp {
  Region fixed = everywhere;
  VectorField displacement{};  ///< empty for zero
  Columns columns = Columns::kept;
};

/// The free body, which is singular.
LinearSystem assemble_elasticity(const Mesh& mesh, const ElasticBody& body);

LinearSystem assemble_elasticity(const Mesh& mesh, const ElasticBody& body, const Clamp& clamp);

}  // namespace acmg::fem
