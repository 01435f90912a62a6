// Bounds on the bytes that a solver allocates, for each row or entry of the caller's matrix.
#include <gtest/gtest.h>

#include "core/sanitizer.hpp"
#include "solver/field_cases.hpp"
#include "support/solver_runs.hpp"

namespace acmg::field {
namespace {

constexpr bool drains_buffers = ACMG_SANITIZED == 0;

double peak_for_each_row(const Case& system, Given given, const std::string& options = "") {
  const Result result = solve(system, given, "threads=2 " + options);
  EXPECT_TRUE(result.statistics.converged) << result.statistics.advice;
  return static_cast<double>(result.statistics.peak_bytes) / system.a.rows;
}

/// Held by a shift, so that it needs no reference solution.
Case shifted(const Mesh& mesh, Csr a) {
  for (Index i = 0; i < a.rows; ++i) a.value[CsrView(a).find(i, i)] *= 1 + 1e-5;
  return floating(std::move(a), mesh, {});
}

class Memory : public testing::Test {
  void SetUp() override {
    if (!drains_buffers) GTEST_SKIP() << "under a sanitizer a buffer is freed only as a whole";
  }
};

TEST_F(Memory, OfAScalarProblemIsBoundedAndGrowsLittleIfItIsSingularOrBordered) {
  const Mesh mesh = triangles(320);
  const Csr neumann = free_poisson(mesh).matrix;
  const double regular = peak_for_each_row(shifted(mesh, neumann), Given::elements);
  EXPECT_GT(regular, 12.0 * neumann.entries() / neumann.rows) << "the count must see the matrix";
  EXPECT_LT(regular, 240);
  EXPECT_LT(peak_for_each_row(floating(neumann, mesh, {}), Given::elements), 1.35 * regular);

  const Index n = neumann.rows;
  std::vector<Triplet> entries = triplets_of(neumann);
  for (Index i = 0; i < n; ++i) entries.insert(entries.end(), {{i, n, 1.0 / n}, {n, i, 1.0 / n}});
  Case bordered = floating(neumann, mesh, {});
  bordered.a = csr_from_triplets(n + 1, n + 1, entries);
  bordered.b.push_back(0);
  bordered.solution.clear();
  EXPECT_LT(peak_for_each_row(bordered, Given::matrix), 1.8 * regular);
}

TEST_F(Memory, OfElasticityIsBoundedAndAtMostDoublesInTheSearchForModes) {
  const Mesh mesh = tetrahedra(22);
  const Case system = shifted(mesh, free_solid(mesh).matrix);
  const double told = peak_for_each_row(system, Given::coordinates);
  EXPECT_LT(told, 1000);
  EXPECT_LT(peak_for_each_row(system, Given::matrix), 2 * told);
}

TEST(Solver, KeepsNeitherTheMatrixNorTheMesh) {
  const Case system = poisson(triangles());
  auto matrix = std::make_shared<Csr>(system.a);
  auto mesh = std::make_shared<Mesh>(system.mesh);
  Problem problem;
  problem.matrix = matrix;
  problem.mesh = mesh;
  Solver solver = runs::set_up(std::exchange(problem, {}), "");
  EXPECT_EQ(matrix.use_count(), 1);
  EXPECT_EQ(mesh.use_count(), 1);
  matrix.reset();
  mesh.reset();
  EXPECT_LT(solve_with(solver, system).error, 1e-6);
}

}  // namespace
}  // namespace acmg::field
