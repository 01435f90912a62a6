// What a solve aims at, and what it returns where it falls short.

#include "core/noise.hpp"
#include "solver/field_cases.hpp"
#include "support/solver_runs.hpp"

namespace acmg::field {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

double residual_of(const Case& system, ConstVector x) {
  Values r = grid::times(system.a, x);
  add_scaled(-1, system.b, r);
  return norm(r);
}

/// The Laplacian of a grid that is held on its left by `leak`, less `shift` on the diagonal.
Case shifted_grid(Index side, double leak, double shift) {
  std::vector<Triplet> entries = triplets_of(grid::matrix(side, {.leak = leak}));
  for (Index i = 0; i < side * side; ++i) entries.push_back({i, i, -shift});
  Case system{csr_from_triplets(side * side, side * side, entries), {}, {}};
  system.solution = tabulate<double>(side * side, [](Index i) { return 1 + noise(i) / 2; });
  system.b = grid::times(system.a, system.solution);
  return system;
}

TEST(AbsoluteTolerance, EndsASolveBeforeTheRelativeOne) {
  const Case system = poisson(triangles());
  const double enough = 1e-3 * norm(system.b);
  const Result early = solve(system, Given::matrix, fmt::format("absolute_tolerance={}", enough));
  EXPECT_TRUE(early.statistics.converged);
  EXPECT_LE(residual_of(system, early.x), enough);
  EXPECT_GT(residual_of(system, early.x), 1e-3 * enough);
  EXPECT_EQ(solve(system, Given::matrix, "absolute_tolerance=1e9").statistics.iterations, 0);
  EXPECT_LT(solve(system, Given::matrix, "absolute_tolerance=1e-30").error, 1e-5);
}

TEST(ProjectRhs, GivesTheLeastSquaresSolutionOfAnUnbalancedLoad) {
  const Index side = 40;
  for (const double decades : {0.0, 1.0}) {
    // The left null vector is 1 / unit, and a least residual is a multiple of it.
    const RowValue unit = random_units(decades);
    Case system{grid::matrix(side, {.leak = 0}), grid::noise(side * side), {}};
    for (Index i = 0; i < system.a.rows; ++i) {
      system.b[i] += 0.3;
      for (Offset k = system.a.start[i]; k < system.a.start[i + 1]; ++k)
        system.a.value[k] *= unit(i);
    }
    EXPECT_THAT(solve(system, Given::matrix).statistics.advice, HasSubstr("project_rhs"));
    const Result result = solve(system, Given::matrix, "project_rhs=true");
    EXPECT_TRUE(result.statistics.converged) << result.statistics.advice;
    const auto left = tabulate<double>(system.a.rows, [&](Index i) { return 1 / unit(i); });
    add_scaled(-dot(left, system.b) / dot(left, left), left, system.b);
    EXPECT_LE(residual_of(system, result.x), 1.01e-8 * norm(system.b));
  }
}

TEST(ProjectRhs, LeavesNothingOfALoadOutsideTheRange) {
  const Case system{grid::matrix(30, {.leak = 0}), Values(900, 2.0), {}};
  const Result result = solve(system, Given::matrix, "project_rhs=true");
  EXPECT_TRUE(result.statistics.converged);
  EXPECT_EQ(max_norm(result.x), 0);
}

TEST(IterationLimit, ReturnsTheLeastResidualSoFar) {
  Case thin = solid(triangles(24));
  const Case indefinite = shifted_grid(40, 1, 0.3);
  for (const Case* system : {&std::as_const(thin), &indefinite}) {
    for (const char* method : {"auto", "cg", "bicgstab", "none"}) {
      Solver solver = runs::set_up(problem_of(*system, Given::matrix),
                                   fmt::format("krylov={} near_nullspace_search=false", method));
      double least = norm(system->b);
      for (const int limit : {1, 2, 3, 5, 8, 13}) {
        solver.options.max_iterations = limit;
        const Result result = solve_with(solver, *system);
        const double reached = residual_of(*system, result.x);
        EXPECT_LE(reached, 1.001 * least) << method << " after " << limit;
        EXPECT_NEAR(result.statistics.relative_residual * norm(system->b), reached, 1e-3 * reached);
        least = reached;
      }
    }
  }
}

TEST(HugeLoad, IsSolvedOrItsOverflowNamed) {
  Case system = shifted_grid(30, 1, 0);
  assign_scaled(1e307, system.b, system.b);
  const Result result = solve({system.a, system.b, {}}, Given::matrix);
  EXPECT_TRUE(result.statistics.converged);
  EXPECT_GT(result.statistics.relative_residual, 0);
  EXPECT_NEAR(result.x[7] / 1e307, system.solution[7], 1e-5);

  const Result past = solve({system.a, Values(900, 1e307), {}}, Given::matrix);
  EXPECT_FALSE(past.statistics.converged);
  EXPECT_THAT(past.statistics.advice, HasSubstr("too large"));
  EXPECT_EQ(past.statistics.relative_residual, 1);
}

TEST(Error, IsBroughtDownWhereASmallResidualHidesIt) {
  // Half of the rows are too small to show in the residual.
  const Index side = 50;
  const auto conductivity = [](Index x, Index y) { return x < 25 ? 1 : 1e-11 * (2 + std::sin(y)); };
  Case system{grid::matrix(side, {.conductivity = conductivity}), {}, {}};
  system.solution = tabulate<double>(side * side, [](Index i) { return 1 + noise(i) / 2; });
  system.b = grid::times(system.a, system.solution);
  const Result result = solve(system, Given::matrix, "krylov=gmres scaling=none");
  EXPECT_TRUE(result.statistics.converged);
  EXPECT_LT(result.error, 1e-4);
}

TEST(Penalty, DoesNotPassForRoundingInAnIndefiniteMatrix) {
  const Case system = shifted_grid(40, 1e30, 0.03);
  const Result result = solve(system, Given::matrix, "direct_fallback=false");
  EXPECT_TRUE(result.statistics.converged) << result.statistics.advice;
  EXPECT_LT(result.error, 1e-5);
  EXPECT_THAT(solve(system, Given::matrix, "direct_fallback=false krylov=cg").statistics.advice,
              HasSubstr("indefinite"));
}

TEST(Advice, CallsADefiniteMatrixNeitherSingularNorIndefinite) {
  gallery::System plate = gallery::make_system("plate");
  plate.near_nullspace = {};
  plate.prolongations.clear();
  const Result result =
      solve({plate.matrix, plate.rhs, {}}, Given::matrix,
            "direct_fallback=false ladder=false near_nullspace_search=false max_iterations=20 "
            "coarse_size=20");
  EXPECT_FALSE(result.statistics.converged);
  EXPECT_THAT(result.statistics.advice, Not(HasSubstr("singular")));
  EXPECT_THAT(result.statistics.advice, Not(HasSubstr("indefinite")));
}

TEST(Mesh, OfOneHugeElementIsAsGoodAsNone) {
  Case system = shifted_grid(200, 1, 0);
  system.mesh.nodes = system.a.rows;
  system.mesh.elements.push_back(all_indices(system.a.rows));
  EXPECT_EQ(solve(system, Given::elements).x, solve(system, Given::matrix).x);
}

TEST(Mesh, InAnotherNumberingGetsAWarning) {
  Case system = poisson(triangles());
  EXPECT_THAT(solve(system, Given::elements).statistics.warnings, IsEmpty());
  for (Index& node : system.mesh.elements.items) node = node * 101 % system.mesh.nodes;
  EXPECT_THAT(expect_solved(system, Given::elements).statistics.warnings,
              Contains(HasSubstr("numbered differently")));
}

}  // namespace
}  // namespace acmg::field
