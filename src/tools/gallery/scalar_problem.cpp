#include "tools/gallery/scalar_problem.hpp"

#include "core/error.hpp"
#include "linalg/vectors.hpp"

namespace acmg::gallery {
namespace {

/// b . grad u + c u - div(k grad u), differentiating along the first `dimension` axes only.
double derived_source(const Manufactured& problem, int dimension, const Point& p) {
  JetPoint variables(p);
  if (dimension < 2) variables.y = p.y;
  if (dimension < 3) variables.z = p.z;
  const Jet u = problem.solution(variables);
  const JetTensor diffusion = problem.diffusion ? problem.diffusion(variables) : JetTensor{};
  const fem::Tensor k = diffusion.value();
  const Point b = problem.velocity ? problem.velocity(p) : Point{};
  const double c = problem.reaction ? problem.reaction(p) : 0;
  return dot(b - diffusion.divergence(), u.gradient) + c * u.value -
         (dot(k.x, u.hessian.x) + dot(k.y, u.hessian.y) + dot(k.z, u.hessian.z));
}

}  // namespace

System assemble_problem(Mesh mesh, ScalarProblem problem, const Request& request) {
  problem.equation.load = request.load;
  problem.equation.gauss_points = request.gauss_points;
  fem::LinearSystem system = fem::assemble_scalar(mesh, problem.equation);
  Buffer<char> fixed = fem::fixed_nodes(mesh, problem.fixed);
  const bool anchored = fem::anchor_free_bodies(mesh, fixed);
  Buffer<double> values = fem::nodal_values(mesh, problem.boundary_value);
  fem::constrain(system, fixed, values, request.columns);
  if (!std::isfinite(max_norm(system.rhs) + max_norm(system.matrix.value))) {
    fail(Fault::mesh,
         "the problem's data overflow on this mesh; scale the mesh to about unit size, or take "
         "'poisson', which suits any");
  }
  if (!problem.solves_equation || anchored || !is_flat(mesh)) values.clear();
  Buffer<double> source = fem::nodal_values(mesh, problem.equation.source);
  return {std::move(system.matrix), std::move(system.rhs), std::move(mesh), std::move(values),
          std::move(source)};
}

System assemble_manufactured(Mesh mesh, const Manufactured& problem, const Request& request) {
  fem::ScalarEquation equation{
      .velocity = problem.velocity,
      .reaction = problem.reaction,
      .source = [&, d = mesh.dimension](const Point& p) { return derived_source(problem, d, p); },
      .supg = problem.supg};
  if (problem.diffusion) {
    equation.diffusion = [&](const Point& p) { return problem.diffusion(JetPoint(p)).value(); };
  }
  const auto solution = [&](const Point& p) { return problem.solution(JetPoint(p)).value; };
  return assemble_problem(std::move(mesh), {equation, solution, problem.fixed, true}, request);
}

fem::Region end_of(const Mesh& mesh, double direction) {
  const Bounds bounds = bounds_of(mesh);
  const double span = bounds.upper.x - bounds.lower.x;
  const double end = direction * (direction < 0 ? bounds.lower.x : bounds.upper.x);
  const Lists facets = fem::boundary_facets(mesh);
  double outermost = end - span;
  for (Index facet = 0; facet < facets.size(); ++facet) {
    outermost = std::max(outermost, direction * fem::centre(mesh, facets[facet]).x);
  }
  const double rounding = 1e-9 * span;
  const double limit = outermost - (outermost >= end - rounding ? rounding : 0.1 * span);
  return [=](const Point& p) { return direction * p.x >= limit; };
}

void hold_at_zero(fem::LinearSystem& system, const Mesh& mesh, const fem::Region& region,
                  const Request& request) {
  Buffer<char> fixed = fem::fixed_nodes(mesh, region);
  fem::anchor_free_bodies(mesh, fixed);
  fixed.resize(system.rhs.size(), 0);
  fem::constrain(system, fixed, Buffer<double>(fixed.size(), 0.0), request.columns);
}

bool is_flat(const Mesh& mesh) {
  const Bounds bounds = bounds_of(mesh);
  return (mesh.dimension > 1 || !bounds.spans(1)) && (mesh.dimension > 2 || !bounds.spans(2));
}

double positive_parameter(const Request& request) {
  const double value = request.parameter.value_or(0);
  if (!(value > 0 && std::isfinite(value))) {
    fail(Fault::argument, "the parameter is {}; it must be positive and finite", value);
  }
  return value;
}

}  // namespace acmg::gallery
