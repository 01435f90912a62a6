#include "coarsening/near_nullspace.hpp"
#include "core/error.hpp"
#include "support/random_mesh.hpp"
#include "support/solver_runs.hpp"
#include "tools/fem/grid.hpp"

namespace acmg {
namespace {

/// 0.00126532 q / D, from the series solution for a clamped square.
constexpr double classical_deflection = -6.9412e-6;

double centre_deflection(const gallery::System& slab, ConstVector x) {
  for (Index node = 0; node < slab.mesh.nodes; ++node) {
    if (norm(point_of(slab.mesh.coordinates, node) - Point{0.5, 0.5}) < 1e-12) {
      return x[slab.unknowns.rows[3 * node]];
    }
  }
  return NAN;
}

int algebraic_iterations(const gallery::System& slab) {
  return runs::solve(runs::problem_of(slab), slab.rhs, "tolerance=1e-7").statistics.iterations;
}

TEST(Slab, DeflectsAsTheClassicalSolutionByBothRoutes) {
  for (const gallery::Request& request :
       {gallery::Request{.size = 32}, gallery::Request{.size = 2, .parameter = 4}}) {
    const gallery::System slab = gallery::make_system("plate", request);
    const runs::Run run = runs::solve(runs::problem_of(slab), slab.rhs, "coarse_size=400");
    EXPECT_GT(run.statistics.levels.size(), 2);
    EXPECT_NEAR(centre_deflection(slab, run.x) / classical_deflection, 1, 1e-3);
  }
}

class PublishedContraction : public testing::TestWithParam<int> {};

TEST_P(PublishedContraction, IsBeatenWithTheNodalProlongation) {
  const gallery::System slab = gallery::make_system("plate", {.size = 2, .parameter = GetParam()});
  const Problem problem = runs::problem_of(slab);
  struct Row {
    int m;
    double published, documented_v, documented_w;  // the worst of each column in docs/plates.md
  };
  for (const std::string cycle : {"V", "W", "F"}) {
    double last_constant = INFINITY;
    for (const Row& row : {Row{1, 0.97, 0.96, 0.94}, Row{4, 0.90, 0.85, 0.81},
                           Row{10, 0.78, 0.71, 0.64}, Row{22, 0.65, 0.55, 0.46}}) {
      const std::string options = "smoother=richardson cycle=" + cycle + runs::sweeps(row.m, row.m);
      const double found = runs::contraction(problem, options);
      EXPECT_LT(found, row.published) << options;
      EXPECT_GT(1 - found, 0.88 * (1 - (cycle == "V" ? row.documented_v : row.documented_w)))
          << options;
      // The C of found = C / (C + sqrt(m)) must not grow: more sweeps pay at least as sqrt(m).
      const double constant = std::sqrt(row.m) * found / (1 - found);
      EXPECT_LT(constant, last_constant) << options;
      last_constant = constant;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Refinements, PublishedContraction, testing::Values(1, 2, 3, 4));

TEST(Slab, NeedsAtMost40IterationsAlgebraically) {
  const gallery::System large = gallery::make_system("plate", {.size = 129});
  ASSERT_GE(large.matrix.rows, 100000);
  EXPECT_LE(algebraic_iterations(large), 40);
  EXPECT_LE(algebraic_iterations(gallery::make_system("plate", fem::random_mesh({.cells = 50}))),
            40);
}

TEST(Slab, NeedsNoMoreInOtherUnits) {
  const int usual = algebraic_iterations(gallery::make_system("plate", {.size = 30}));
  for (const double scale : {1e-4, 1e3}) {
    Mesh mesh = fem::unit_grid(fem::Shape::triangle, 30);
    fem::move_nodes(mesh, [=](const Point& p) { return scale * (p + Point{100, 100}); });
    EXPECT_LE(algebraic_iterations(gallery::make_system("plate", mesh)), usual + 8) << scale;
  }
}

TEST(Bending, IsNotSeenInElasticityWithTheCallersModes) {
  gallery::System body = gallery::make_system("elasticity", {.size = 7});
  const auto prolongation_size = [&] {
    return runs::set_up(runs::problem_of(body), "").level_prolongation(0).entries();
  };
  const Index from_coordinates = prolongation_size();
  body.near_nullspace = rigid_body_modes(body.mesh.nodes, 3, body.mesh.coordinates);
  EXPECT_EQ(prolongation_size(), from_coordinates);
}

TEST(Slab, RefusesAFractionalOrHugeCountOfRefinements) {
  for (const double count : {-1.0, 0.5, 40.0}) {
    EXPECT_THROW(gallery::make_system("plate", {.size = 2, .parameter = count}), Error);
  }
}

}  // namespace
}  // namespace acmg
