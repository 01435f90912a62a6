// One setup for many vectors, and for a series of matrices.
#include "solver/field_cases.hpp"
#include "solver/wear.hpp"
#include "support/solver_runs.hpp"

namespace acmg::field {
namespace {

/// Each way that a vector can take to the reduced system.
std::vector<Case> varied_cases() {
  const Mesh mesh = triangles(32);
  return {
      poisson(mesh),        poisson(mesh, fem::Columns::kept),
      advection(mesh),      rescaled(poisson(mesh), random_units(3), random_units(3)),
      solid(tetrahedra(6)), floating(free_poisson(mesh).matrix, mesh, {filled(mesh.nodes, 1.0)})};
}

TEST(ManyVectors, ArePreconditionedAsEachIsAloneWhateverTheirSizes) {
  for (const Case& system : varied_cases()) {
    Solver solver = runs::set_up(problem_of(system, Given::coordinates), "");
    const Index n = system.a.rows;
    for (const Index count : {2, 5, 11}) {
      Values r = grid::noise(n * count);
      for (Index k = 0; k < n * count; ++k) r[k] = std::ldexp(r[k], 60 * (k / n) - 300);
      Values together = r;
      solver.apply(together, together);
      Values alone(n);
      for (std::size_t at = 0; at < r.size(); at += n) {
        solver.apply(Vector(r).subspan(at, n), alone);
        EXPECT_LT(grid::relative_distance(Vector(together).subspan(at, n), alone), 1e-5);
      }
    }
  }
}

TEST(ManyVectors, AreSolvedFarBelowThePrecisionOfAFloatInNoMoreIterations) {
  for (const Case& system : {poisson(triangles()), advection(triangles())}) {
    for (const std::string restart : {"restart=50", "restart=2"}) {
      Solver solver = runs::set_up(problem_of(system, Given::matrix), "tolerance=1e-12 " + restart);
      const Index n = system.a.rows;
      constexpr Index count = 7;
      Values exact = grid::noise(n * count);
      fill(Vector(exact).first(n), 0);
      Values b(exact.size());
      int most = 0;
      for (std::size_t at = 0; at < b.size(); at += n) {
        multiply(system.a, Vector(exact).subspan(at, n), Vector(b).subspan(at, n));
        Values alone(n, 0.0);
        ASSERT_TRUE(solver.solve(Vector(b).subspan(at, n), alone));
        most = std::max(most, solver.statistics().iterations);
      }
      Values x(b.size(), 0.0);
      EXPECT_TRUE(solver.solve(b, x, count));
      EXPECT_LT(grid::relative_distance(x, exact), 1e-9);
      EXPECT_LE(solver.statistics().iterations, most + 1);
      EXPECT_THAT(solver.statistics().warnings, testing::IsEmpty());
    }
  }
}

/// A membrane whose couplings across the line y = 1/2 have all but gone, for x below `length`.
Case cracked(Case system, double length) {
  Csr& a = system.a;
  const Table& at = system.mesh.coordinates;
  for (Index i = 0; i < a.rows; ++i) {
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      const Index j = a.column[k];
      if ((at[i][1] < 0.503) == (at[j][1] < 0.503) || at[i][0] + at[j][0] > 2 * length) continue;
      a.value[CsrView(a).find(i, i)] += 0.999999 * a.value[k];
      a.value[k] *= 0.000001;
    }
  }
  return system;
}

TEST(Update, SetsUpAgainOnceAGrowingCrackHasCostIterations) {
  Case whole = poisson(triangles(220));
  whole.b = grid::times(whole.a, tabulate<double>(whole.a.rows, [&](Index i) {
                          return std::sin(6 * whole.mesh.coordinates[i][1]);
                        }));
  const auto iterations_of_series = [&](const std::string& options, int& setups) {
    Solver solver = runs::set_up(problem_of(whole, Given::matrix), options);
    int total = 0;
    for (int step = 0; step <= 12; ++step) {
      const Case now = cracked(whole, 0.06 * std::min(step, 6));
      if (step > 0 && !solver.update(Held<CsrView>(now.a))) ++setups;
      total += solve_with(solver, now).statistics.iterations;
    }
    return total;
  };
  int setups = 0;
  const int chosen = iterations_of_series("", setups);
  EXPECT_THAT(setups, testing::AllOf(testing::Gt(0), testing::Lt(5)));
  const int fresh = iterations_of_series("rebuild=true", setups);
  const int stale = iterations_of_series("rebuild=false", setups);
  EXPECT_LT(chosen - fresh, (stale - fresh) / 2) << fresh << " " << stale;
}

TEST(Wear, IgnoresScatterButNotAGrowingNumberOfApplications) {
  const auto updates_until_setup = [](int growth) {
    Wear wear;
    for (int update = 0; update < 100; ++update) {
      for (int k = 0; k < 20 + update % 3 + growth * update; ++k) wear.note_application();
      if (!wear.allowance(10).keeps_prolongations) return update;
    }
    return -1;
  };
  EXPECT_EQ(updates_until_setup(0), -1);
  EXPECT_THAT(updates_until_setup(3), testing::AllOf(testing::Ge(3), testing::Le(4)));
}

TEST(Wear, AllowsLessDriftWithUseAndAfterALoss) {
  Wear wear;
  wear.note_solve(12, 8, 1);
  const double after_one_solve = wear.allowance(10).drift;
  wear.note_solve(12, 8, 8);
  const double after_nine = wear.allowance(10).drift;
  EXPECT_LT(after_nine, after_one_solve);
  wear.note_new_coarse_levels();
  wear.note_solve(12, 8, 1);
  EXPECT_EQ(wear.allowance(10).drift, after_one_solve);
  wear.note_solve(18, 8, 1);
  EXPECT_LT(wear.allowance(10).drift, after_nine);
}

TEST(Macroelements, HoldAllElementsAroundTheirRootAndOnlyThoseNearIt) {
  for (const Mesh& mesh : {triangles(30), tetrahedra(9)}) {
    const Case system = floating(free_poisson(mesh).matrix, mesh, {filled(mesh.nodes, 1.0)});
    const Solver solver = runs::set_up(problem_of(system, Given::elements), "");
    const Buffer<Index> label = solver.macroelements(0);
    const Buffer<Index> roots = solver.coarse_nodes(0);
    const Buffer<Index> nearest_root =
        runs::set_up(problem_of(system, Given::matrix), "block_size=1").macroelements(0);
    ASSERT_EQ(count_of(label), mesh.elements.size());
    for (Index e = 0; e < mesh.elements.size(); ++e) {
      ASSERT_NE(label[e], none);
      const Index root = roots[label[e]];
      const auto holds = [&](Index node) { return std::ranges::count(mesh.elements[e], node) > 0; };
      const auto is_near = [&](Index node) {
        return std::ranges::any_of(system.a.columns_of(node), [&](Index j) {
          return CsrView(system.a).find(j, root) != none;
        });
      };
      EXPECT_EQ(std::ranges::any_of(roots, holds), holds(root));
      EXPECT_TRUE(std::ranges::any_of(mesh.elements[e], is_near));
      EXPECT_TRUE(std::ranges::any_of(mesh.elements[e],
                                      [&](Index node) { return nearest_root[node] == label[e]; }));
    }
  }
}

}  // namespace
}  // namespace acmg::field
