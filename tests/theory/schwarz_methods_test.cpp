#include "support/grid_operators.hpp"
#include "support/random_mesh.hpp"
#include "support/solver_runs.hpp"

namespace acmg {
namespace {

Problem square(Index cells) {
  return runs::problem_of(
      gallery::make_system("poisson", {.size = cells, .columns = fem::Columns::eliminated}));
}

/// With macroelements `width` cells wide, and linear functions on them as the coarse space.
double condition(const std::string& method, Index cells, Index width,
                 const std::string& more = "") {
  const Problem problem = square(cells);
  const std::string options =
      "agglomeration=refined coarse_size=1 tolerance=1e-10 preconditioner=" + method +
      "-schwarz subdomain_size=" + std::to_string(width * width);
  return runs::solve(problem, grid::noise(problem.matrix->rows), options + " " + more)
      .statistics.condition_number;
}

/// The rows of square(cells) in tiles of `width` nodes.
Lists tiles(Index cells, Index width) {
  const Index side = cells + 1;
  const Index across = cells / width + 1;
  Buffer<Index> tile_of(side * side);
  for (Index i = 0; i < side * side; ++i) tile_of[i] = i / side / width * across + i % side / width;
  return group_by_label(tile_of, across * across);
}

TEST(AdditiveSchwarz, ConditionFollowsSizeOverOverlap) {
  for (const Index width : {4, 8, 16}) {
    double narrower = INFINITY;
    for (Index overlap = 1; 4 * overlap <= width; overlap *= 2) {
      const double found = condition("additive", 96, width, "overlap=" + std::to_string(overlap));
      const Index ratio = width / overlap;
      EXPECT_LT(found, 2.0 * (1 + ratio)) << width << " cells, overlap " << overlap;
      EXPECT_LT(found, narrower);
      narrower = found;
    }
  }
}

TEST(AdditiveSchwarz, NeedsTheCoarseSpaceForManySubdomains) {
  EXPECT_LT(condition("additive", 128, 8), 1.25 * condition("additive", 32, 8));
  EXPECT_GT(condition("additive", 128, 8, "coarse_space=false"),
            10 * condition("additive", 32, 8, "coarse_space=false"));
}

TEST(AdditiveSchwarz, LargestEigenvalueIsAtMostTheColoursPlusOne) {
  constexpr int colours = 4;  // of square tiles
  Problem problem = square(48);
  problem.subdomains = tiles(48, 8);
  for (const bool coarse : {false, true}) {
    Solver solver =
        runs::set_up(problem, std::string("preconditioner=additive-schwarz overlap=3 ") +
                                  (coarse ? "" : "coarse_space=false"));
    Buffer<double> x = grid::noise(problem.matrix->rows);
    double quotient = 0;
    for (int step = 0; step < 60; ++step) {
      const Buffer<double> ax = grid::times(*problem.matrix, x);
      const double energy = dot(x, ax);
      solver.apply(ax, x);
      quotient = dot(x, ax) / energy;
    }
    EXPECT_LE(quotient, colours + coarse + 1e-9);
    EXPECT_GT(quotient, colours - 0.1);
  }
}

TEST(MultiplicativeSchwarz, ConvergesUnaccelerated) {
  const Problem problem = square(32);
  const Buffer<double> b = grid::noise(problem.matrix->rows);
  for (const std::string variant :
       {"", "symmetric_schwarz=false", "overlap=0", "coarse_space=false subdomain_size=100"}) {
    const std::string options = "preconditioner=multiplicative-schwarz krylov=none " + variant;
    EXPECT_LT(runs::contraction(problem, options), 1) << variant;
    runs::solve(problem, b, options);
  }
}

TEST(MultilevelSchwarz, ConditionLevelsOffAsLevelsAreAdded) {
  std::vector<double> found;
  for (const Index cells : {32, 64, 128, 256}) found.push_back(condition("multilevel", cells, 0));
  // Any growth with the number of levels, even a linear one, would keep these steps from shrinking.
  EXPECT_LT(found[3] - found[2], 0.7 * (found[1] - found[0]));
  EXPECT_LT(found[3], 1.1 * found[2]);
}

TEST(InterfaceSchwarz, ConditionGrowsAsTheSquareOfALogarithm) {
  const auto constant = [](Index width) {
    return condition("interface", 6 * width, width) / std::pow(1 + std::log(width), 2);
  };
  const double first = constant(4);
  for (const Index width : {8, 16, 32}) EXPECT_LT(constant(width), 1.25 * first) << width;
  EXPECT_LT(condition("interface", 128, 8), 1.25 * condition("interface", 64, 8));
}

class EveryMethod : public testing::TestWithParam<std::string> {};

TEST_P(EveryMethod, SolvesSystemsAdvectionAndBodiesThatFloat) {
  gallery::System floating{.mesh = fem::random_mesh({.cells = 30})};
  floating.matrix = fem::assemble_scalar(floating.mesh, {}).matrix;
  for (const gallery::System& system :
       {gallery::make_system("elasticity", {.size = 6}), gallery::make_system("convection"),
        gallery::make_system("plate", {.size = 12}), gallery::make_system("poisson", {.size = 2}),
        floating}) {
    const Buffer<double> b = grid::times(system.matrix, grid::noise(system.matrix.rows));
    const runs::Run run = runs::solve(runs::problem_of(system), b, GetParam() + " coarse_size=60");
    EXPECT_LT(run.statistics.iterations, 100) << system.matrix.rows << " rows";
  }
}

TEST_P(EveryMethod, HasATrueTransposeAndTheSameBitsOnAnyThreads) {
  const Problem problem = runs::problem_of(gallery::make_system("convection", {.size = 80}));
  const Buffer<double> u = grid::noise(problem.matrix->rows, 1);
  const Buffer<double> v = grid::noise(problem.matrix->rows, 2);
  Buffer<double> mv = v;
  Buffer<double> threaded = v;
  Buffer<double> transposed = u;
  Solver solver = runs::set_up(problem, GetParam() + " precision=double");
  solver.apply(v, mv);
  solver.apply_transposed(u, transposed);
  EXPECT_NEAR(dot(u, mv) / dot(v, transposed), 1, 1e-9);
  runs::set_up(problem, GetParam() + " precision=double threads=3").apply(v, threaded);
  EXPECT_EQ(threaded, mv);
}

INSTANTIATE_TEST_SUITE_P(Schwarz, EveryMethod,
                         testing::Values("preconditioner=additive-schwarz",
                                         "preconditioner=multiplicative-schwarz",
                                         "preconditioner=multilevel-schwarz",
                                         "preconditioner=interface-schwarz", "smoother=schwarz"));

TEST(CallersSubdomains, AreSolvedExactly) {
  Problem problem = square(40);
  problem.subdomains = tiles(40, 41);
  const Buffer<double> b = grid::noise(problem.matrix->rows);
  EXPECT_EQ(runs::solve(problem, b, "preconditioner=multiplicative-schwarz").statistics.iterations,
            1);
}

TEST(CallersSubdomains, MayRepeatRowsAndLeaveSomeOut) {
  Problem problem = square(40);
  problem.subdomains = tiles(40, 8);
  std::replace(problem.subdomains.items.begin(), problem.subdomains.items.end(), 500, 501);
  const Buffer<double> b = grid::noise(problem.matrix->rows);
  for (const std::string method : {"additive", "multiplicative", "multilevel", "interface"}) {
    const std::string options = "overlap=0 coarse_size=30 preconditioner=" + method + "-schwarz";
    EXPECT_LT(runs::solve(problem, b, options).statistics.iterations, 100) << method;
  }
}

}  // namespace
}  // namespace acmg
