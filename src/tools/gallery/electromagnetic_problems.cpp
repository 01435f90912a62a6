#include "linalg/complex_form.hpp"
#include "linalg/triplets.hpp"
#include "tools/fem/whitney.hpp"
#include "tools/gallery/domains.hpp"
#include "tools/gallery/problems.hpp"
#include "tools/gallery/scalar_problem.hpp"

namespace acmg::gallery {
namespace {

using fem::Shape;

/// `inside` in the middle of the mesh's box, and 0 around it.
fem::ScalarField in_the_middle(const Mesh& mesh, double inside) {
  return [bounds = bounds_of(mesh), dimension = mesh.dimension, inside](const Point& p) {
    for (int axis = 0; axis < dimension; ++axis) {
      if (std::abs(bounds.relative(p)[axis] - 0.5) > 0.3) return 0.0;
    }
    return inside;
  };
}

/// real + i imaginary, with the load of the first, and zero where `fixed`.
System complex_system(Mesh mesh, fem::LinearSystem real, const Csr& imaginary,
                      std::span<const char> fixed, const Request& request) {
  const Index rows = real.matrix.rows;
  const auto free = tabulate<Index>(rows, [&](Index i) { return fixed[i] != 0 ? none : i; });
  fem::constrain(real, fixed, filled(rows, 0.0), request.columns);
  const bool keeps_columns = request.columns == fem::Columns::kept;
  System system{
      real_form(real.matrix,
                submatrix(imaginary, free, keeps_columns ? all_indices(rows) : free, rows)),
      tabulate<double>(2 * rows, [&](Index k) { return k % 2 == 0 ? real.rhs[k / 2] : 0; }),
      std::move(mesh)};
  system.is_complex = true;
  return system;
}

System curl(Mesh mesh, const Request& request) {
  const fem::Faces edges = fem::edges_of(mesh);
  const auto current = [bounds = bounds_of(mesh)](const Point& p) {
    const Point r = bounds.relative(p);
    return Point{r.x - r.y, r.x + r.z, std::sin(3 * r.y)};
  };
  fem::LinearSystem linear = fem::assemble_curl(
      mesh, edges,
      {.conductivity = [sigma = positive_parameter(request)](const Point&) { return sigma; },
       .current = current});
  fem::constrain(linear, fem::boundary_edges(mesh, edges), filled(linear.matrix.rows, 0.0),
                 request.columns);
  System system{std::move(linear.matrix), std::move(linear.rhs), std::move(mesh)};
  system.gradient = fem::discrete_gradient(system.mesh, edges);
  return system;
}

/// The source is the curl of a magnetisation, and so has no divergence.
System induction(Mesh mesh, const Request& request) {
  const fem::Faces edges = fem::edges_of(mesh);
  const auto coil = [bounds = bounds_of(mesh)](const Point& p) {
    const Point r = bounds.relative(p);
    return Point{0, 0, std::max(0.2 - std::pow(r.x - 0.5, 2) - std::pow(r.y - 0.5, 2), 0.0)};
  };
  const fem::LinearSystem stiffness = fem::assemble_curl(mesh, edges, {.magnetisation = coil});
  const fem::LinearSystem mass = fem::assemble_curl(
      mesh, edges,
      {.reluctivity = 0, .conductivity = in_the_middle(mesh, positive_parameter(request))});
  const Buffer<char> fixed = fem::boundary_edges(mesh, edges);
  System system = complex_system(std::move(mesh), stiffness, mass.matrix, fixed, request);
  system.gradient = fem::discrete_gradient(system.mesh, edges);
  return system;
}

Csr mass_matrix(const Mesh& mesh, const fem::ScalarField& density, const Request& request) {
  return fem::assemble_scalar(mesh, {.diffusion = [](const Point&) { return fem::isotropic(0); },
                                     .reaction = density,
                                     .gauss_points = request.gauss_points})
      .matrix;
}

/// K + real + i imaginary, under a unit load, and zero on the boundary.
System with_mass_terms(Mesh mesh, const fem::ScalarField& real, const fem::ScalarField& imaginary,
                       const Request& request) {
  const fem::LinearSystem system =
      fem::assemble_scalar(mesh, {.reaction = real,
                                  .source = unit_source,
                                  .load = request.load,
                                  .gauss_points = request.gauss_points});
  const Csr mass = mass_matrix(mesh, imaginary, request);
  const Buffer<char> fixed = fem::fixed_nodes(mesh, fem::everywhere);
  return complex_system(std::move(mesh), system, mass, fixed, request);
}

System skin(Mesh mesh, const Request& request) {
  const fem::ScalarField conductor = in_the_middle(mesh, positive_parameter(request));
  return with_mass_terms(std::move(mesh), {}, conductor, request);
}

System shifted(Mesh mesh, const Request& request) {
  const double square = std::pow(positive_parameter(request), 2);
  return with_mass_terms(
      std::move(mesh), [=](const Point&) { return -square; },
      [=](const Point&) { return square / 2; }, request);
}

}  // namespace

std::vector<Entry> electromagnetic_problems() {
  return {
      {"curl",
       "curl curl u + s u on edge elements, with its discrete gradient",
       Shape::tetrahedron,
       unit_box,
       curl,
       {"the conductivity s", 1}},
      {"induction",
       "complex eddy currents on edge elements, in a conductor within air",
       Shape::tetrahedron,
       unit_box,
       induction,
       {"the frequency times the conductivity", 100}},
      {"skin",
       "complex eddy currents across a conductor, at nodes",
       Shape::triangle,
       unit_box,
       skin,
       {"the frequency times the conductivity", 1e3}},
      {"shifted",
       "the complex shifted Laplacian, K - (1 - i/2) k^2 M",
       Shape::triangle,
       unit_box,
       shifted,
       {"the wave number k", 15}},
  };
}

}  // namespace acmg::gallery
