#include <array>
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
  std::array<std::vector<double>, 3> results;
  {
    std::vector<std::jthread> workers;
    for (auto& result : results) workers.emplace_back([&] { result = exercise(square, threads); });
  }
  const std::vector<double> alone = exercise(square, "1");
  ASSERT_EQ(std::ssize(alone), square.n);
  EXPECT_THAT(results, testing::Each(alone));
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

}  // namespace
}  // namespace acmg
