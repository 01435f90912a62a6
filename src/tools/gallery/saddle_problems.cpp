#include "core/error.hpp"
#include "linalg/triplets.hpp"
#include "linalg/vectors.hpp"
#include "tools/fem/elasticity.hpp"
#include "tools/fem/pressure.hpp"
#include "tools/fem/whitney.hpp"
#include "tools/gallery/domains.hpp"
#include "tools/gallery/problems.hpp"
#include "tools/gallery/saddle_system.hpp"
#include "tools/gallery/scalar_problem.hpp"

namespace acmg::gallery {
namespace {

using fem::Shape;

/// Adds a pressure to the equations of a velocity or a displacement. `compliance` is that of the
/// volume; a first-order mesh gets a stabilisation.
System with_pressure(Mesh mesh, const fem::LinearSystem& primal, double viscosity,
                     double compliance, const Request& request) {
  fem::Pressure pressure = fem::assemble_pressure(mesh, request.gauss_points);
  const bool is_stable = pressure.mass.rows < mesh.nodes;
  const Csr c =
      is_stable && compliance == 0
          ? Csr()
          : add(compliance, pressure.mass, is_stable ? 0 : 1 / viscosity, pressure.stabilisation);
  System system = saddle_system(std::move(mesh), primal, pressure.divergence, c,
                                filled(pressure.mass.rows, 0.0));
  assign_scaled(1 / viscosity, pressure.mass.value, pressure.mass.value);
  system.schur = std::move(pressure.mass);
  return system;
}

void check_fills_its_space(const Mesh& mesh) {
  if (mesh.dimension < 2 || !is_flat(mesh))
    fail(Fault::mesh, "this problem needs a mesh of the x-y plane, or of a volume");
}

/// Stirred by a body force, between walls, with an outlet at the highest x.
System flow(Mesh mesh, const fem::VectorField& wind, const Request& request) {
  check_fills_its_space(mesh);
  const double viscosity = positive_parameter(request);
  const Bounds bounds = bounds_of(mesh);
  const fem::Region outlet = end_of(mesh, 1);
  std::vector<fem::LinearSystem> components;
  for (int axis = 0; axis < mesh.dimension; ++axis) {
    const auto force = [&, axis](const Point& p) {
      return Point{bounds.relative(p).y, std::sin(3 * bounds.relative(p).x)}[axis];
    };
    fem::LinearSystem& one = components.emplace_back(fem::assemble_scalar(
        mesh, {.diffusion = [&](const Point&) { return fem::isotropic(viscosity); },
               .velocity = wind,
               .source = force,
               .gauss_points = request.gauss_points}));
    hold_at_zero(
        one, mesh, [&](const Point& p) { return !outlet(p); }, request);
  }
  const int size = mesh.dimension;
  const Index rows = checked_count(std::int64_t{size} * mesh.nodes, "rows");
  const Csr& a = components.front().matrix;
  const fem::LinearSystem velocity{
      collect_rows(rows, rows,
                   [&](Index row, const auto& visit) {
                     for (Offset k = a.start[row / size]; k < a.start[row / size + 1]; ++k)
                       visit(a.column[k] * size + row % size, a.value[k]);
                   }),
      tabulate<double>(rows, [&](Index row) { return components[row % size].rhs[row / size]; })};
  return with_pressure(std::move(mesh), velocity, viscosity, 0, request);
}

System stokes(Mesh mesh, const Request& request) {
  return flow(std::move(mesh), {}, request);
}

System oseen(Mesh mesh, const Request& request) {
  const auto eddy = [bounds = bounds_of(mesh)](const Point& p) {
    const Point r = 2 * bounds.relative(p) - Point{1, 1, 0};
    return Point{r.y * (1 - r.x * r.x), -r.x * (1 - r.y * r.y), 0};
  };
  return flow(std::move(mesh), eddy, request);
}

/// Under its weight, and clamped at the lowest x. The shear modulus is 1.
System rubber(Mesh mesh, const Request& request) {
  check_fills_its_space(mesh);
  const double poisson = positive_parameter(request);
  if (poisson > 0.5) fail(Fault::argument, "Poisson's ratio is {}; the most is 0.5", poisson);
  const fem::LinearSystem shear =
      fem::assemble_elasticity(mesh,
                               {2, 0,
                                [](const Point&) {
                                  return Point{0, -1};
                                },
                                request.gauss_points},
                               {.fixed = end_of(mesh, -1), .columns = request.columns});
  return with_pressure(std::move(mesh), shear, 1, (1 - 2 * poisson) / (2 * poisson), request);
}

/// A unit source, and a pressure of zero on the boundary.
System darcy(Mesh mesh, const Request& request) {
  const auto rock = [bounds = bounds_of(mesh),
                     decades = request.parameter.value_or(0)](const Point& p) {
    const Point r = bounds.relative(p);
    return std::pow(10.0, decades / 2 * std::sin(9 * r.x + 5 * r.z) * std::cos(14 * r.y));
  };
  if (!(std::abs(request.parameter.value_or(0)) <= 100))
    fail(Fault::argument, "the permeability spans {} decades; the most is 100",
         request.parameter.value_or(0));
  const fem::MixedFlow flow = fem::assemble_mixed_flow(mesh, fem::facets_of(mesh), rock);
  const auto source = tabulate<double>(mesh.elements.size(), [&](Index e) {
    return measure(mesh.coordinates, mesh.elements[e], mesh.dimension);
  });
  return saddle_system(std::move(mesh), flow.resistance, flow.divergence, {}, source);
}

}  // namespace

std::vector<Entry> saddle_problems() {
  return {
      {"stokes",
       "Stokes flow on Taylor-Hood elements, or stabilised at order 1",
       Shape::triangle,
       unit_box,
       stokes,
       {"the viscosity", 1},
       2},
      {"oseen",
       "the same, carried by an eddy",
       Shape::triangle,
       unit_box,
       oseen,
       {"the viscosity", 0.01},
       2},
      {"rubber",
       "elasticity with a pressure, on the same elements",
       Shape::triangle,
       unit_box,
       rubber,
       {"Poisson's ratio", 0.4999},
       2},
      {"darcy",
       "mixed Darcy flow on Raviart-Thomas elements",
       Shape::triangle,
       unit_box,
       darcy,
       {"the decades of the permeability", 4}},
  };
}

}  // namespace acmg::gallery
