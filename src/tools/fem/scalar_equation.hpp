// b . grad u + c u - div(k grad u) = f. Fields are called from several threads at once.
#pragma once

#include <functional>

#include "tools/fem/assembly.hpp"
#include "tools/fem/boundary.hpp"

namespace acmg::fem {

using ScalarField = std::function<double(const Point&)>;
using VectorField = std::function<Point(const Point&)>;
using TensorField = std::function<Tensor(const Point&)>;

enum class Load {
  consistent,    ///< f by quadrature
  interpolated,  ///< the mass matrix times the nodal values of f
  lumped         ///< the mass matrix's row sums times the nodal values of f
};

struct ScalarEquation {
  TensorField diffusion{};  ///< k; empty for the identity
  VectorField velocity{};   ///< b; like the next two, empty for zero
  ScalarField reaction{};   ///< c
  ScalarField source{};     ///< f
  bool supg = false;  ///< its residual leaves out the diffusion, as is usual on linear elements
  bool diffusion_at_centres = false;  ///< one k an element, for materials that the mesh cuts
  Load load = Load::consistent;
  int gauss_points = 0;  ///< along each axis; 0 for an accurate rule
};

/// The field at each node.
Buffer<double> nodal_values(const Mesh& mesh, const ScalarField& field);

/// The system with no boundary terms and no constraints.
LinearSystem assemble_scalar(const Mesh& mesh, const ScalarEquation& equation);

}  // namespace acmg::fem
