// Curved boundaries and interfaces, and inputs on which a correction would do harm.
#include "composite/improve.hpp"
#include "support/random_mesh.hpp"
#include "support/scalar_boundary.hpp"
#include "tools/fem/elasticity.hpp"
#include "tools/fem/grid.hpp"

namespace acmg::test {
namespace {

/// A quarter of the ring 1 < r < 2.
Mesh quarter_ring(Mesh square) {
  fem::move_nodes(square, [](const Point& p) {
    return (1 + p.x) * Point{std::cos(p.y * M_PI / 2), std::sin(p.y * M_PI / 2)} + Point{0, 0, p.z};
  });
  return square;
}

double radius(const Point& p) {
  return std::hypot(p.x, p.y);
}

/// A heated pipe, held at the inner wall and cooled at the outer.
System pipe(const Mesh& mesh, double robin) {
  const auto exact = [](const Point& p) { return std::log(radius(p)) - radius(p) * radius(p); };
  const auto is_wall = [](const Point& p) { return radius(p) > 1.98 && p.x > 1e-9 && p.y > 1e-9; };
  const fem::ScalarBoundary boundary{
      .fixed = [&](const Point& p) { return !is_wall(p); },
      .value = exact,
      .robin = [=](const Point&) { return robin; },
      .flux = [&](const Point&) { return -3.5 + robin * exact({2}); }};
  return system_of(
      mesh, fem::assemble_scalar(mesh, {.source = [](const Point&) { return 4.0; }}, boundary),
      exact);
}

TEST(CurvedBoundaries, AreCorrectedUnderFluxAndRobinConditions) {
  for (const auto elements : {fem::RandomElements::simplices, fem::RandomElements::cells}) {
    const Mesh mesh = quarter_ring(fem::random_mesh({.cells = 24, .elements = elements}));
    for (const double robin : {0, 5}) {
      const Improved result = improve(pipe(mesh, robin));
      const Improved flat = improve(pipe(mesh, robin), {{"curved_boundaries", "false"}});
      EXPECT_GT(result.gain(), 20);
      EXPECT_EQ(result.fact("curved_facets"), "24");
      EXPECT_LT(flat.gain(), 3);
    }
  }
}

TEST(CurvedBoundaries, AreCorrectedRoughlyInSpace) {
  const Improved result =
      improve(pipe(quarter_ring(fem::random_mesh({.dimension = 3, .cells = 10})), 5));
  EXPECT_GT(result.gain(), 3);
}

TEST(CurvedBoundaries, AreNotSeenInAPolygonWithShallowCorners) {
  Mesh mesh = fem::unit_grid(fem::Shape::triangle, 21);
  fem::move_nodes(mesh, [](const Point& p) {
    return Point{p.x, p.y * (1 + 0.1 * std::abs(p.x - 1.0 / 3))};
  });
  const fem::ScalarBoundary insulated{.fixed = [](const Point& p) { return p.y < 1e-9; }};
  const fem::LinearSystem system =
      fem::assemble_scalar(mesh, {.source = gallery::unit_source}, insulated);
  EXPECT_EQ(improve({system.matrix, system.rhs, mesh}).fact("curved_facets"), "");
}

TEST(CurvedBoundaries, CarryAPressureOnRollers) {
  // Lame's thick pipe under an inner pressure of 1, with E = 1.
  constexpr double nu = 0.3;
  const Mesh mesh = quarter_ring(fem::random_mesh({.cells = 48}));
  fem::LinearSystem system = fem::assemble_elasticity(mesh, {.poisson = nu});
  const Lists edges = fem::boundary_facets(mesh);
  for (Index e = 0; e < edges.size(); ++e) {
    const Point a = fem::position(mesh, edges[e][0]);
    const Point b = fem::position(mesh, edges[e][1]);
    if (radius(a) + radius(b) > 2 + 1e-9) continue;
    for (int k = 0; k < 4; ++k)
      system.rhs[2 * edges[e][k / 2] + k % 2] += norm(b - a) / 2 * unit(a + b)[k % 2];
  }
  const Index rows = system.matrix.rows;
  const auto exact = tabulate<double>(rows, [&](Index i) {
    const Point p = fem::position(mesh, i / 2);
    return (1 + nu) / 3 * (1 - 2 * nu + 4 / dot(p, p)) * p[i % 2];
  });
  fem::constrain(system, tabulate<char>(rows, [&](Index i) { return std::abs(exact[i]) < 1e-9; }),
                 exact, fem::Columns::eliminated);
  const Improved result = improve({system.matrix, system.rhs, mesh, exact});
  EXPECT_GT(result.gain(), 20);
}

TEST(CurvedInterfaces, AreCorrected) {
  const Mesh mesh = quarter_ring(fem::unit_grid(fem::Shape::triangle, 48));
  const auto k = [](const Point& p) { return radius(p) < 1.5 ? 1.0 : 10.0; };
  const auto exact = [&](const Point& p) { return (1 - 2.25 / dot(p, p)) * p.x / k(p); };
  const fem::ScalarEquation equation{
      .diffusion = [&](const Point& p) { return fem::isotropic(k(p)); },
      .diffusion_at_centres = true};
  const Improved result =
      improve(system_of(mesh, fem::assemble_scalar(mesh, equation, {.value = exact}), exact));
  EXPECT_GT(result.gain(), 20);
}

TEST(NeverWorse, UnderAPointOrALineLoad) {
  const Mesh mesh = fem::random_mesh({.cells = 30});
  const Index centre = std::ranges::min(all_indices(mesh.nodes), {}, [&](Index node) {
    return norm(fem::position(mesh, node) - Point{0.5, 0.5});
  });
  const Point at = fem::position(mesh, centre);
  const auto green = [&](const Point& p) { return -std::log(norm(p - at) + 1e-300) / (2 * M_PI); };
  fem::LinearSystem point = fem::assemble_scalar(mesh, {}, {.value = green});
  point.rhs[centre] = 1;
  EXPECT_THAT(reason_for_no_correction({point.matrix, point.rhs, mesh}),
              HasSubstr("concentrated load"));

  const Mesh grid = fem::box_grid(fem::Shape::triangle, {30, 31, 1});
  const auto roof = [](const Point& p) { return std::exp(-std::abs(p.x - 0.5)) * std::cos(p.y); };
  fem::LinearSystem line = fem::assemble_scalar(grid, {}, {.value = roof});
  for (Index node = 0; node < grid.nodes; ++node) {
    const Point p = fem::position(grid, node);
    if (std::abs(p.x - 0.5) < 1e-9 && !is_identity_row(line.matrix, node))
      line.rhs[node] = 4 * 31 * (1 - std::cos(1.0 / 31)) * std::cos(p.y);
  }
  const System loaded = system_of(grid, line, roof);
  EXPECT_THAT(reason_for_no_correction(loaded), HasSubstr("border of two regions"));
  const auto sides = [&](composite::GivenSystem& problem) {
    problem.set_regions(tabulate<Index>(grid.elements.size(), [&](Index e) {
      return fem::centre(grid, grid.elements[e]).x < 0.5;
    }));
  };
  EXPECT_GT(improve(loaded, {}, sides).gain(), 20);
}

TEST(NeverWorse, UnderARobinConditionOnBricks) {
  const Mesh mesh = fem::unit_grid(fem::Shape::hexahedron, 12);
  // Its normal derivative is -2 tan(1) times itself on every side.
  const auto exact = [](const Point& p) {
    return std::cos(2 * p.x - 1) * std::cos(2 * p.y - 1) * std::cos(2 * p.z - 1);
  };
  const fem::ScalarBoundary boundary{.fixed = [](const Point&) { return false; },
                                     .robin = [](const Point&) { return 2 * std::tan(1.0); }};
  const System system =
      system_of(mesh,
                fem::assemble_scalar(
                    mesh, {.source = [&](const Point& p) { return 12 * exact(p); }}, boundary),
                exact);
  const Improved result = improve(system);
  const Improved blind = improve(without_coordinates(system));
  EXPECT_LT(10 * max_norm(result.error), max_norm(result.plain_error));
  EXPECT_LT(max_norm(blind.error), 1.001 * max_norm(blind.plain_error));
}

}  // namespace
}  // namespace acmg::test
