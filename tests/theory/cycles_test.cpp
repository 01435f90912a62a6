#include "support/grid_operators.hpp"
#include "support/random_mesh.hpp"
#include "support/solver_runs.hpp"

namespace acmg {
namespace {

using runs::contraction;
using runs::sweeps;

TEST(Cycles, MoreCorrectionsContractMore) {
  const Problem problem = runs::problem_of(gallery::make_system("poisson", {.size = 70}));
  const auto of = [&](const std::string& cycle) {
    return contraction(problem, "coarse_size=10 cycle=" + cycle);
  };
  const double slack = 1e-3;  // of the measurement
  EXPECT_LT(of("F"), of("V"));
  EXPECT_LT(of("W"), of("F") + slack);
  EXPECT_LT(of("3"), of("W") + slack);
  EXPECT_LT(of("3 max_levels=2"), of("3") + slack);
}

/// The nodal error of one pass from the guess x, over that of the exact discrete solution.
double full_multigrid_ratio(const gallery::System& system, Buffer<double> x, int sweeps_each_way) {
  const Problem problem = runs::problem_of(system);
  runs::set_up(problem,
               "full_multigrid=true max_iterations=1 coarse_size=20 agglomeration=refined" +
                   sweeps(sweeps_each_way, sweeps_each_way))
      .solve(system.rhs, x);
  const Buffer<double> discrete = runs::solve(problem, system.rhs, "tolerance=1e-10").x;
  return grid::relative_distance(x, system.exact) / grid::relative_distance(discrete, system.exact);
}

TEST(FullMultigrid, ReachesTheDiscretizationErrorInOnePassAtEverySize) {
  for (const Index size : {16, 32, 64, 128, 256}) {
    const gallery::System system = gallery::make_system("polynomial", {.size = size});
    const Buffer<double> zero(system.rhs.size(), 0.0);
    EXPECT_LT(full_multigrid_ratio(system, zero, 1), 5) << size;
    EXPECT_LT(full_multigrid_ratio(system, zero, 2), 2) << size;
  }
}

TEST(FullMultigrid, DoesSoWithBoundaryValuesFromASmoothGuessThatMeetsThem) {
  for (const Index size : {16, 64, 128}) {
    const gallery::System system = gallery::make_system("poisson", {.size = size});
    Buffer<double> guess = system.exact;
    for (Index i = 0; i < count_of(guess); ++i) {
      const Point p = point_of(system.mesh.coordinates, i);
      guess[i] += 16 * p.x * (1 - p.x) * p.y * (1 - p.y);
    }
    EXPECT_LT(full_multigrid_ratio(system, guess, 1), 3) << size;
  }
}

TEST(Family, KeepsItsIterationBoundsOnUnstructuredTriangles) {
  gallery::System system = gallery::make_system("poisson", fem::random_mesh({.cells = 210}));
  ASSERT_GE(system.matrix.rows, 50000);
  const Problem problem = runs::problem_of(system);
  const std::vector<std::pair<const char*, int>> bounds{
      {"cycle=W", 13},
      {"cycle=F", 13},
      {"cycle=3", 13},
      {"smoother=chebyshev", 11},
      {"smoother=jacobi", 17},
      {"smoother=richardson", 20},
      {"smoother=schwarz", 9},
      {"krylov=none", 27},
      {"preconditioner=multiplicative-schwarz", 8},
      {"preconditioner=additive-schwarz", 30},
      {"preconditioner=multilevel-schwarz", 37},
      {"preconditioner=interface-schwarz", 48}};
  for (const auto& [option, most] : bounds) {
    EXPECT_LE(runs::solve(problem, system.rhs, option).statistics.iterations, most) << option;
  }
}

TEST(Family, LeavesCgWhereThePreconditionerIsNotSymmetric) {
  const gallery::System system = gallery::make_system("poisson");
  const auto krylov = [&](const std::string& options) {
    return runs::option_used(runs::solve(runs::problem_of(system), system.rhs, options).statistics,
                             "krylov");
  };
  EXPECT_EQ(krylov("cycle=W" + sweeps(2, 2)), "cg");
  EXPECT_EQ(krylov("preconditioner=multiplicative-schwarz"), "cg");
  EXPECT_EQ(krylov("cycle=F"), "gmres");
  EXPECT_EQ(krylov(sweeps(2, 0)), "gmres");
  EXPECT_EQ(krylov("preconditioner=multiplicative-schwarz symmetric_schwarz=false"), "gmres");
}

}  // namespace
}  // namespace acmg
