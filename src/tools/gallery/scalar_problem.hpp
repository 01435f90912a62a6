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

/// Problems are posed in its relative coordinates, so that they suit a mesh in any units.
inline Bounds bounds_of(const Mesh& mesh) {
  return {mesh.coordinates, mesh.elements.items};
}

inline double unit_source(const Point& /*p*/) {
  return 1;
}

/// The boundary facets within a flat side of the mesh, at the lowest x or the highest. Where the
/// mesh has no such side, those within a tenth of its length of the outermost one.
fem::Region end_of(const Mesh& mesh, double direction);

/// Sets u = 0 on a part of the boundary, in a system whose first rows are the nodes'.
void hold_at_zero(fem::LinearSystem& system, const Mesh& mesh, const fem::Region& region,
                  const Request& request);

/// Whether a mesh lies along the first axes, as many as its dimension: exact solutions assume so.
bool is_flat(const Mesh& mesh);

/// The request's parameter, which must be positive and finite.
double positive_parameter(const Request& request);

}  // namespace acmg::gallery
