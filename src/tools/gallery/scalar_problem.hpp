#pragma once

#include <functional>

#include "tools/gallery/gallery.hpp"
#include "tools/gallery/jet.hpp"

namespace acmg::gallery {

struct ScalarProblem {
  fem::ScalarEquation equation{};
  fem::ScalarField boundary_value{};  ///< empty for zero
  fem::Region fixed = fem::everywhere;
  bool solves_equation = false;  ///< whether boundary_value is the exact solution
};

/// Also fixes one node of any body that the boundary leaves free.
System assemble_problem(Mesh mesh, ScalarProblem problem, const Request& request);

/// A solution and coefficients, from which the source and the boundary values follow.
struct Manufactured {
  std::function<Jet(const JetPoint&)> solution;
  std::function<JetTensor(const JetPoint&)> diffusion{};  ///< empty for the identity
  fem::VectorField velocity{};
  fem::ScalarField reaction{};
  bool supg = false;
  fem::Region fixed = fem::everywhere;  ///< the solution's flux must vanish on the rest
};

System assemble_manufactured(Mesh mesh, const Manufactured& problem, const Request& request);

/// The smallest box around a mesh's elements.
struct Bounds {
  Point lower;
  Point upper;

  explicit Bounds(const Mesh& mesh);
  [[nodiscard]] double extent() const;

  /// Scales the box's longest side to (0, 1), so that a problem suits a mesh in any units.
  [[nodiscard]] Point relative(const Point& p) const { return (p - lower) / extent(); }

  /// Whether a mesh of this dimension lies along the first axes, as the exact solutions assume.
  [[nodiscard]] bool is_flat(int dimension) const;
};

/// The request's parameter, which must be positive and finite.
double positive_parameter(const Request& request);

}  // namespace acmg::gallery
