// Other plans and a factorization, where the first plan is slow.

#include "solver/field_cases.hpp"
#include "support/solver_runs.hpp"

namespace acmg::field {
namespace {

using testing::HasSubstr;

Case from_gallery(const char* name, Index size, std::optional<double> parameter = {}) {
  gallery::System system =
      gallery::make_system(name, {.size = size, .parameter = parameter, .gauss_points = 2});
  return make_case({std::move(system.matrix), std::move(system.rhs)}, std::move(system.mesh));
}

std::string tried(const Statistics& statistics) {
  const auto found = std::ranges::find(statistics.plan, "tried", &Facts::value_type::first);
  return found == statistics.plan.end() ? "" : found->second;
}

/// Too indefinite for any multigrid.
const Case& waves() {
  static const Case system = [] {
    std::vector<Triplet> entries = triplets_of(grid::matrix(40));
    for (Index i = 0; i < 1600; ++i) entries.push_back({i, i, -1.3});
    return make_case({csr_from_triplets(1600, 1600, entries), grid::noise(1600)}, {});
  }();
  return system;
}

TEST(Ladder, CostsAnEasyProblemNothing) {
  EXPECT_EQ(tried(solve(poisson(triangles()), Given::matrix).statistics), "");
  EXPECT_THAT(tried(solve(poisson(triangles()), Given::matrix, "ladder=true").statistics),
              testing::MatchesRegex("the first plan: about 1. iterations"));
}

TEST(Ladder, IsClimbedByTheSetupForADoubtfulMatrix) {
  const Case eddy = from_gallery("eddy", 70, 1e-6);
  Solver solver = runs::set_up(problem_of(eddy, Given::matrix), "");
  EXPECT_THAT(tried(solver.statistics()), testing::ContainsRegex("took .*smoother=ilu"));
  EXPECT_EQ(runs::option_used(solver.statistics(), "smoother"), "ilu");
  const Result climbed = solve_with(solver, eddy);
  EXPECT_LT(climbed.error, 1e-5);

  solver.update(std::make_shared<Csr>(eddy.a));
  EXPECT_EQ(runs::option_used(solver.statistics(), "smoother"), "ilu");
  for (const char* held : {"ladder=false", "smoother=gauss-seidel prolongation=advective"}) {
    const Result result = solve(eddy, Given::matrix, fmt::format("direct_fallback=false {}", held));
    EXPECT_EQ(tried(result.statistics), "");
    EXPECT_GT(result.statistics.iterations, 2 * climbed.statistics.iterations);
  }
}

TEST(Ladder, IsClimbedByASlowSolveAndServesTheNext) {
  // So low a threshold hides the lines through flat cells.
  const Case flat = from_gallery("flat", 14);
  Solver solver = runs::set_up(problem_of(flat, Given::matrix),
                               "direct_fallback=false strength_threshold=0.01");
  EXPECT_EQ(tried(solver.statistics()), "");
  const Result first = solve_with(solver, flat);
  EXPECT_THAT(tried(first.statistics), HasSubstr("took"));
  EXPECT_LT(first.error, 1e-5);
  EXPECT_LT(solve_with(solver, flat).statistics.iterations, first.statistics.iterations);
}

TEST(Fallback, FactorsWhatIterationsCannotSolveAndKeepsTheFactors) {
  Solver solver = runs::set_up(problem_of(waves(), Given::matrix), "");
  EXPECT_FALSE(solver.statistics().direct);
  const Result first = solve_with(solver, waves());
  EXPECT_TRUE(first.statistics.converged && first.statistics.direct);
  EXPECT_LT(first.error, 1e-7);
  EXPECT_LT(first.statistics.iterations, 100);
  EXPECT_LE(solve_with(solver, waves()).statistics.iterations, 2);

  solver.options.direct_fallback = false;
  solver.options.max_iterations = 60;
  const Result without = solve_with(solver, waves());
  EXPECT_FALSE(without.statistics.converged || without.statistics.direct);
}

TEST(Fallback, KeepsWithinTheIterationLimitOfANamedMethod) {
  const Result result = solve(waves(), Given::matrix, "krylov=bicgstab max_iterations=30");
  EXPECT_TRUE(result.statistics.converged && result.statistics.direct);
  EXPECT_LE(result.statistics.iterations, 30);
  EXPECT_FALSE(solve(waves(), Given::matrix, "max_iterations=10").statistics.direct);
}

TEST(Fallback, ServesEachOfManyRightHandSides) {
  constexpr int count = 10;
  Values b;
  for (int k = 1; k <= count; ++k) {
    for (const double entry : waves().b) b.push_back(k * entry);
  }
  Values x(b.size(), 0.0);
  Solver solver = runs::set_up(problem_of(waves(), Given::matrix), "");
  EXPECT_TRUE(solver.solve(b, x, count));
  for (int k = 1; k <= count; ++k) {
    const Vector own = Vector(x).subspan((k - 1) * waves().b.size(), waves().b.size());
    assign_scaled(1.0 / k, own, own);
    EXPECT_LT(grid::relative_distance(own, waves().solution), 1e-7) << k;
  }
}

TEST(Fallback, IsForgottenWithTheValues) {
  Solver solver = runs::set_up(problem_of(waves(), Given::matrix), "");
  solve_with(solver, waves());
  const Case calm = make_case({grid::matrix(40), waves().b}, {});
  solver.update(std::make_shared<Csr>(calm.a));
  const Result result = solve_with(solver, calm);
  EXPECT_FALSE(result.statistics.direct);
  EXPECT_LT(result.error, 1e-5);
}

TEST(DependentRows, HaveTheTransposeThatTheirMapHas) {
  const Case hanging = from_gallery("hanging", 20);
  Solver solver = runs::set_up(problem_of(hanging, Given::matrix), "precision=double");
  EXPECT_NE(solve_with(solver, hanging).detected("constraint_rows"), "");
  const Values u = grid::noise(solver.rows(), 1);
  const Values v = grid::noise(solver.rows(), 2);
  Values mu = u;
  Values transposed_v = v;
  solver.apply(mu, mu);
  solver.apply_transposed(transposed_v, transposed_v);
  EXPECT_NEAR(dot(v, mu), dot(u, transposed_v), 1e-10 * norm(mu) * norm(v));
}

}  // namespace
}  // namespace acmg::field
