#include <algorithm>
#include <numbers>

#include "core/error.hpp"
#include "tools/fem/elasticity.hpp"
#include "tools/gallery/domains.hpp"
#include "tools/gallery/problems.hpp"
#include "tools/gallery/scalar_problem.hpp"

namespace acmg::gallery {
namespace {

using fem::Shape;

/// At 30 degrees to the x axis, so that no structured mesh is aligned with it.
constexpr Point oblique{std::numbers::sqrt3 / 2, 0.5, 0};

System poisson(Mesh mesh, const Request& request) {
  const Bounds bounds = bounds_of(mesh);
  const Point waves{3, mesh.dimension > 1 ? 4.0 : 0, mesh.dimension > 2 ? 2.0 : 0};
  const auto solution = [&](const Point& p) {
    const Point r = bounds.relative(p);
    return std::sin(waves.x * r.x + 0.5) * std::cos(waves.y * r.y + waves.z * r.z - 1);
  };
  const double eigenvalue = dot(waves, waves) / (bounds.extent() * bounds.extent());
  const auto source = [&](const Point& p) { return eigenvalue * solution(p); };
  return assemble_problem(std::move(mesh), {{.source = source}, solution, fem::everywhere, true},
                          request);
}

System inclusions(Mesh mesh, const Request& request) {
  const double contrast = positive_parameter(request);
  const Bounds bounds = bounds_of(mesh);
  const auto diffusion = [&, dimension = mesh.dimension](const Point& p) {
    constexpr double per_side = 4;
    constexpr double radius = 0.3;  // as a share of the spacing
    const Point lattice = per_side * bounds.relative(p);
    double square_distance = 0;
    for (int axis = 0; axis < dimension; ++axis) {
      const double offset = lattice[axis] - std::floor(lattice[axis]) - 0.5;
      square_distance += offset * offset;
    }
    return fem::isotropic(square_distance < radius * radius ? contrast : 1);
  };
  const auto potential = [&](const Point& p) { return 2 * bounds.relative(p).x - 1; };
  const auto ends = [left = end_of(mesh, -1), right = end_of(mesh, 1)](const Point& p) {
    return left(p) || right(p);
  };
  return assemble_problem(std::move(mesh),
                          {{.diffusion = diffusion, .diffusion_at_centres = true}, potential, ends},
                          request);
}

System anisotropy(Mesh mesh, const Request& request) {
  const double weak = positive_parameter(request);
  const fem::Tensor k = fem::isotropic(weak) + (1 - weak) * fem::outer(oblique, oblique);
  return assemble_problem(std::move(mesh),
                          {{.diffusion = [k](const Point&) { return k; }, .source = unit_source}},
                          request);
}

System wall(Mesh mesh, const Request& request) {
  return assemble_problem(std::move(mesh), {{.source = unit_source}}, request);
}

System convection(Mesh mesh, const Request& request) {
  const fem::Tensor k = fem::isotropic(positive_parameter(request));
  return assemble_problem(std::move(mesh),
                          {{.diffusion = [k](const Point&) { return k; },
                            .velocity = [](const Point&) { return oblique; },
                            .source = unit_source,
                            .supg = true}},
                          request);
}

void require_solid(const Mesh& mesh) {
  if (mesh.dimension < 2 || !is_flat(mesh)) {
    fail(Fault::mesh, "elasticity needs a volume mesh, or a surface mesh in the x-y plane");
  }
}

System elasticity(Mesh mesh, const Request& request) {
  require_solid(mesh);
  const Point down = mesh.dimension == 2 ? Point{0, -1, 0} : Point{0, 0, -1};
  const fem::ElasticBody body{.poisson = request.parameter.value_or(0),
                              .force = [down](const Point&) { return down; },
                              .gauss_points = request.gauss_points};
  fem::LinearSystem system =
      fem::assemble_elasticity(mesh, body, {.fixed = end_of(mesh, -1), .columns = request.columns});
  return {std::move(system.matrix), std::move(system.rhs), std::move(mesh)};
}

System strain(Mesh mesh, const Request& request) {
  require_solid(mesh);
  const int dimension = mesh.dimension;
  const auto displacement = [dimension, bounds = bounds_of(mesh)](const Point& at) {
    JetPoint p(at);
    if (dimension == 2) p.z = 0;
    const auto relative = [&](const Jet& x, double lower) {
      return (1 / bounds.extent()) * (x - lower);
    };
    const Jet x = relative(p.x, bounds.lower.x);
    const Jet y = relative(p.y, bounds.lower.y);
    const Jet z = relative(p.z, bounds.lower.z);
    return std::array{sin(3 * x + z) * cos(2 * y), exp(x) * cos(3 * y - z),
                      dimension == 3 ? sin(x + 2 * y + 2 * z) : Jet()};
  };
  const double poisson = request.parameter.value_or(0);
  const auto force = [&](const Point& p) {
    const std::array<Jet, 3> u = displacement(p);
    const auto laplacian = [](const Jet& f) {
      return f.hessian.x.x + f.hessian.y.y + f.hessian.z.z;
    };
    const Point grad_div = u[0].hessian.x + u[1].hessian.y + u[2].hessian.z;
    const Point laplacians{laplacian(u[0]), laplacian(u[1]), laplacian(u[2])};
    return (-0.5 / (1 + poisson)) * (laplacians + grad_div / (1 - 2 * poisson));
  };
  const auto value = [&](const Point& p) {
    const std::array<Jet, 3> u = displacement(p);
    return Point{u[0].value, u[1].value, u[2].value};
  };
  fem::LinearSystem system = fem::assemble_elasticity(
      mesh, {.poisson = poisson, .force = force, .gauss_points = request.gauss_points},
      {.displacement = value, .columns = request.columns});
  Buffer<double> exact = tabulate<double>(system.matrix.rows, [&](Index row) {
    return value(fem::position(mesh, row / dimension))[row % dimension];
  });
  return {std::move(system.matrix), std::move(system.rhs), std::move(mesh), std::move(exact)};
}

System variable(Mesh mesh, const Request& request) {
  const Manufactured problem{.solution =
                                 [](const JetPoint& p) {
                                   return sin(2 * p.x + p.z + 0.5) * cos(3 * p.y) + exp(p.x * p.y);
                                 },
                             .diffusion =
                                 [](const JetPoint& p) {
                                   return JetTensor{.xx = 2 + sin(p.x + p.y),
                                                    .yy = 2 + cos(p.x - p.z),
                                                    .zz = 2 + sin(p.y + p.z),
                                                    .xy = 0.3 * sin(p.x - p.y)};
                                 },
                             .velocity =
                                 [](const Point& p) {
                                   return Point{1 + std::sin(p.y), std::cos(p.x), 0.5};
                                 },
                             .reaction = [](const Point& p) { return 2 + std::cos(p.x + p.y); }};
  return assemble_manufactured(std::move(mesh), problem, request);
}

System jump(Mesh mesh, const Request& request) {
  const auto k = [contrast = positive_parameter(request)](const JetPoint& p) {
    return p.x.value < 0.5 ? 1 : contrast;
  };
  // Both u and its flux k du/dx are continuous at x = 1/2.
  const auto solution = [k](const JetPoint& p) {
    return (1 / k(p)) * (p.x - 0.5) * exp(p.x) * cos(2 * p.y - p.z) + sin(2 * p.y + p.z + 0.5);
  };
  const auto diffusion = [k](const JetPoint& p) { return isotropic(k(p)); };
  return assemble_manufactured(std::move(mesh), {solution, diffusion}, request);
}

}  // namespace

std::vector<Entry> model_problems() {
  return {
      {"poisson", "Poisson's equation with a smooth exact solution", Shape::triangle, unit_box,
       poisson},
      {"inclusions",
       "conduction through a lattice of stiff inclusions",
       Shape::tetrahedron,
       unit_box,
       inclusions,
       {"the contrast", 1e6}},
      {"anisotropy",
       "diffusion that is strong along a direction of 30 degrees",
       Shape::triangle,
       unit_box,
       anisotropy,
       {"the diffusion across it", 1e-3}},
      {"wall",
       "Poisson's equation on cells graded to a wall",
       Shape::quadrilateral,
       wall_box,
       wall,
       {"the aspect ratio at the wall", 4000}},
      {"quadratic",
       "Poisson's equation on second-order elements",
       Shape::tetrahedron,
       unit_box,
       poisson,
       {},
       2},
      {"convection",
       "advection at unit speed with little diffusion, by SUPG",
       Shape::triangle,
       unit_box,
       convection,
       {"the diffusion", 1e-3}},
      {"elasticity",
       "an elastic body under its weight, clamped at one end",
       Shape::tetrahedron,
       unit_box,
       elasticity,
       {"Poisson's ratio", 0.3}},
      {"strain",
       "an elastic body with a smooth exact displacement",
       Shape::tetrahedron,
       unit_box,
       strain,
       {"Poisson's ratio", 0.3}},
      {"variable", "smooth tensor diffusion, advection and reaction", Shape::triangle, unit_box,
       variable},
      {"jump",
       "diffusion that jumps at x = 1/2, with an exact solution",
       Shape::triangle,
       halved_box,
       jump,
       {"the contrast", 100}},
  };
}

}  // namespace acmg::gallery
