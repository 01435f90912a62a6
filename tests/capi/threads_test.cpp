#include <array>
#include <cfenv>
#include <cmath>
#include <thread>

#include "capi/refusal.hpp"
#include "support/square_system.hpp"

namespace acmg {
namespace {

/// Each kind of work that a solver does, on the shared matrix and mesh.
std::vector<double> exercise(const test::SquareSystem& square, const char* threads) {
  std::vector<double> x = square.zeros();
  for (const char* preconditioner : {"additive-schwarz", "multigrid"}) {
    Solver solver = square.new_solver();
    solver.set("threads", threads).set("preconditioner", preconditioner);
    solver.setup(square.matrix, square.mesh);
    solver.update(square.scaled_matrix(2));
    x = square.applied(solver);
    Composite composite(square.matrix, square.mesh, square.b);
    const bool solved = solver.solve(square.b, x) && !solver.report("json").empty();
    if (!solved || !solver.set("preconditioner", "multigrid").solve(composite, x)) return {};
  }
  return x;
}

void expect_threads_agree(int side, const char* threads) {
  const test::SquareSystem square(side);
  // First, because Helgrind takes the guarded initialisation of a local static for a race.
  const std::vector<double> alone = exercise(square, "1");
  ASSERT_EQ(std::ssize(alone), square.n);
  std::array<std::vector<double>, 3> results;
  {
    std::vector<std::jthread> workers;
    for (auto& result : results) workers.emplace_back([&] { result = exercise(square, threads); });
  }
  EXPECT_THAT(results, testing::Each(alone));
}

/// LLVM's OpenMP undoes what a region does to the floating-point state, and hands the caller's on.
void on_every_thread(void (*change)()) {
#pragma omp parallel num_threads(2)
  change();
  change();
}

// The test `races` runs these two under Helgrind.
TEST(Threads, SeparateSolversGiveTheSameBitsAsOneAlone) {
  expect_threads_agree(17, "1");
}

TEST(Threads, SeparateThreadsKeepTheirOwnLastError) {
  EXPECT_THAT(acmg_create(nullptr), Refused(ACMG_ERROR_ARGUMENT, "acmg_create"));
  std::jthread([] {
    EXPECT_STREQ(acmg_last_error(), "");
    EXPECT_THAT(acmg_matrix_read(nullptr, nullptr), Refused(ACMG_ERROR_ARGUMENT, "acmg_matrix"));
  }).join();
  EXPECT_THAT(acmg_last_error(), testing::HasSubstr("acmg_create"));
}

TEST(Threads, EachSolverMayHaveATeamOfItsOwn) {
  expect_threads_agree(81, "2");
}

TEST(Threads, TheCallersFloatingPointTrapsAreLeftAloneOnEveryThread) {
  constexpr int traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
  if (feenableexcept(traps) < 0) GTEST_SKIP() << "this processor cannot trap";
  fedisableexcept(traps);
  const test::SquareSystem square(81);
  std::vector<double> z = square.zeros();
  Solver solver = square.ready_solver();
  on_every_thread([] {
    std::feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(traps);
  });
  EXPECT_FALSE(exercise(square, "2").empty());
  solver.set("threads", "2").apply(std::vector<double>(square.n, HUGE_VAL), z);
  EXPECT_EQ(std::fetestexcept(traps), 0);
#pragma omp parallel num_threads(2)
  EXPECT_EQ(fegetexcept(), traps);
  on_every_thread([] { fedisableexcept(traps); });
}

TEST(Threads, TheCallersRoundingModeStaysAndChangesNoBit) {
  const test::SquareSystem square(81);
  const auto applied = [&] {
    Solver solver = square.ready_solver();
    return square.applied(solver.set("threads", "2"));
  };
  const std::vector<double> nearest = applied();
  on_every_thread([] { std::fesetround(FE_DOWNWARD); });
  EXPECT_EQ(applied(), nearest);
#pragma omp parallel num_threads(2)
  EXPECT_EQ(std::fegetround(), FE_DOWNWARD);
  on_every_thread([] { std::fesetround(FE_TONEAREST); });
}

}  // namespace
}  // namespace acmg
