// Updates that keep the coarse levels, and those that must not.
#include "linalg/vectors.hpp"
#include "solver/field_cases.hpp"
#include "support/solver_runs.hpp"

namespace acmg::field {
namespace {

/// Returns whether the update kept the coarse levels.
bool update_lags(Solver& solver, const Csr& a) {
  EXPECT_TRUE(solver.update(Held<CsrView>(a)));
  return std::ranges::count(solver.statistics().setup_phases, std::string("coarse operators"),
                            &Phase::name) == 0;
}

Csr times_factor(Csr a, double factor) {
  assign_scaled(factor, a.value, a.value);
  return a;
}

TEST(LaggedLevels, ServeAMultipleOfTheMatrixAsItsOwnWould) {
  const Mesh mesh = triangles(32);
  for (const Case& system :
       {poisson(mesh), poisson(mesh, fem::Columns::kept), advection(mesh), solid(tetrahedra(6)),
        rescaled(poisson(mesh), random_units(3), random_units(3))}) {
    for (const auto apply : {&Solver::apply, &Solver::apply_transposed}) {
      Solver solver = runs::set_up(problem_of(system, Given::coordinates), "");
      const Values r = grid::noise(system.a.rows);
      Values before(r.size());
      (solver.*apply)(r, before);
      for (const double factor : {7.0, 3e-40, 1e50}) {
        const Csr a = times_factor(system.a, factor);
        EXPECT_TRUE(update_lags(solver, a));
        EXPECT_EQ(solver.level_matrix(0).value, a.value);
        Values after(r.size());
        (solver.*apply)(r, after);
        assign_scaled(factor, after, after);
        EXPECT_LT(grid::relative_distance(after, before), 1e-4);
      }
    }
  }
}

struct Sequence {
  int lagged = 0;  ///< of its 20 updates
  int lost = 0;    ///< iterations, beside fresh setups
  int most_lost = 0;
};

/// A conductivity that grows by up to 3% a step. Each step solves once, after so many `cycles`.
Sequence follow_small_changes(int cycles) {
  const auto matrix_at = [](int step) {
    const auto conductivity = [step](Index x, Index y) {
      return std::exp(0.03 * step * std::sin(0.11 * x) * std::cos(0.07 * y));
    };
    return grid::matrix(60, {.conductivity = conductivity});
  };
  Case now = make_case({matrix_at(0), grid::noise(3600)}, {});
  Solver solver = runs::set_up(problem_of(now, Given::matrix), "");
  Values z(now.b.size());
  Sequence seen;
  for (int step = 1; step <= 20; ++step) {
    now = make_case({matrix_at(step), now.b}, {});
    seen.lagged += update_lags(solver, now.a) ? 1 : 0;
    for (int k = 0; k < cycles; ++k) solver.apply(now.b, z);
    const Result result = solve_with(solver, now);
    EXPECT_LT(result.error, 1e-6);
    const int lost = result.statistics.iterations - solve(now, Given::matrix).statistics.iterations;
    seen.lost += lost;
    seen.most_lost = std::max(seen.most_lost, lost);
  }
  return seen;
}

TEST(LaggedLevels, InHeavyUseAreFormedAgainAsSmallChangesAddUpAndCostAnIterationAtMost) {
  const Sequence seen = follow_small_changes(100);
  EXPECT_LE(seen.most_lost, 1);
  EXPECT_THAT(seen.lagged, testing::AllOf(testing::Ge(12), testing::Le(16)));
}

TEST(LaggedLevels, InLightUseAreKeptLongerWhereThatPays) {
  constexpr int iterations_for_new_levels = 10;
  const Sequence heavy = follow_small_changes(100);
  const Sequence light = follow_small_changes(0);
  EXPECT_GT(light.lagged, heavy.lagged);
  EXPECT_LT(light.lagged, 20);
  EXPECT_LT(light.lost - heavy.lost, iterations_for_new_levels * (light.lagged - heavy.lagged));
}

TEST(LaggedLevels, AreNotKeptPastAChangeThatASampleOfRowsWouldMiss) {
  const Case system = make_case({grid::matrix(60), grid::noise(3600)}, {});
  const auto one_cell = [](Index x, Index y) { return x == 31 && y == 17 ? 2.0 : 1.0; };
  Csr with_mass = system.a;
  for (Index i = 0; i < with_mass.rows; ++i) with_mass.value[CsrView(system.a).find(i, i)] += 1e-3;
  for (const Csr& changed : {grid::matrix(60, {.conductivity = one_cell}), with_mass,
                             grid::matrix(60, {.wind = 1e-4})}) {
    Solver solver = runs::set_up(problem_of(system, Given::matrix), "");
    EXPECT_FALSE(update_lags(solver, changed));
    EXPECT_TRUE(update_lags(solver, changed));
  }
}

}  // namespace
}  // namespace acmg::field
