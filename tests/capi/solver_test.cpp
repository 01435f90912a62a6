#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "capi/refusal.hpp"
#include "support/square_system.hpp"

namespace acmg {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

struct SolverHandle : testing::Test {
  [[nodiscard]] double relative_residual() const {
    std::vector<double> ax = square.zeros();
    square.matrix.multiply(x, ax);
    double residual = 0;
    for (int i = 0; i < square.n; ++i) residual = std::hypot(residual, square.b[i] - ax[i]);
    return residual /
           std::sqrt(std::inner_product(square.b.begin(), square.b.end(), square.b.begin(), 0.0));
  }

  /// M b from a solver set up with this mesh.
  std::vector<double> applied_with(const Mesh& mesh) {
    solver.setup(square.matrix, mesh);
    return square.applied(solver);
  }

  test::SquareSystem square{21};
  Solver solver = square.ready_solver();
  std::vector<double> x = square.zeros();
};

TEST_F(SolverHandle, ReportsTheTrueResidual) {
  ASSERT_TRUE(solver.solve(square.b, x));
  EXPECT_LE(relative_residual(), 1e-8);
  EXPECT_NEAR(solver.statistic("relative_residual"), relative_residual(), 1e-13);
  EXPECT_DOUBLE_EQ(solver.residuals().front(), 1);
  EXPECT_LE(solver.residuals().back(), 1e-8);
  EXPECT_THAT(solver.report("json"), HasSubstr("\"iterations\""));
}

TEST_F(SolverHandle, SaysWhenItDoesNotConverge) {
  solver.set("max_iterations", "2");
  EXPECT_THAT(acmg_solve(solver.get(), square.n, square.b.data(), x.data()),
              Refused(ACMG_NOT_CONVERGED, "max_iterations"));
  EXPECT_EQ(solver.statistic("iterations"), 2);
  EXPECT_LT(relative_residual(), 0.5);
}

TEST_F(SolverHandle, RefusesANaNInTheLoadAndLeavesTheGuess) {
  square.b[30] = std::nan("");
  EXPECT_THAT(acmg_solve(solver.get(), square.n, square.b.data(), x.data()),
              Refused(ACMG_ERROR_ARGUMENT, "30"));
  EXPECT_EQ(x, square.zeros());
}

TEST_F(SolverHandle, SolvesSeveralRightHandSides) {
  ASSERT_TRUE(solver.solve(square.b, x));
  std::vector<double> loads = square.b, expected = x;
  for (int i = 0; i < square.n; ++i) {
    loads.push_back(-3 * square.b[i]);
    expected.push_back(-3 * x[i]);
  }
  std::vector<double> solutions(loads.size());
  ASSERT_TRUE(solver.solve(loads, solutions, 2));
  EXPECT_THAT(solutions, Pointwise(DoubleNear(1e-8), expected));
}

TEST_F(SolverHandle, AppliesInPlaceAndTransposed) {
  const std::vector<double> z = square.applied(solver);
  x = square.b;
  solver.apply(x, x);
  EXPECT_EQ(x, z);
  solver.apply_transposed(square.b, x);
  EXPECT_THAT(x, Pointwise(DoubleNear(1e-6), z));
}

TEST_F(SolverHandle, UpdateTakesNewValues) {
  std::vector<double> expected = square.applied(solver);
  for (double& value : expected) value /= 4;
  solver.update(square.scaled_matrix(4));
  EXPECT_THAT(square.applied(solver), Pointwise(DoubleNear(1e-7), expected));
}

TEST_F(SolverHandle, OutlivesItsMatrixAndMeshAndIgnoresTheirLaterChanges) {
  const std::vector<double> z = square.applied(solver);
  square.mesh.set_coordinates(2, std::vector<double>(2 * square.n));
  const Matrix same = square.scaled_matrix(1);
  square.matrix = {};
  square.mesh = {};
  EXPECT_EQ(square.applied(solver), z);
  solver.update(same);
  EXPECT_THAT(square.applied(solver), Pointwise(DoubleNear(1e-7), z));
}

TEST_F(SolverHandle, EveryFormOfTheMeshGivesTheSamePreconditioner) {
  const std::vector<double> z = square.applied(solver);
  std::vector<std::int32_t> nodes = square.triangles, start(square.elements + 1), rows(square.n);
  for (std::int32_t& node : nodes) ++node;
  for (int e = 0; e <= square.elements; ++e) start[e] = 3 * e + 1;
  EXPECT_EQ(applied_with(Mesh(2, square.n, start, nodes, 1)), z);

  const std::vector<std::int64_t> nodes64(nodes.begin(), nodes.end());
  const std::vector<std::int64_t> start64(start.begin(), start.end());
  Mesh mesh;
  check(acmg_mesh_create64(0, square.n, square.elements, 0, start64.data(), nodes64.data(), 1,
                           mesh.receive()));
  EXPECT_EQ(applied_with(mesh), z);
  check(acmg_mesh_create64(2, square.n, square.elements, 3, nullptr, nodes64.data(), 1,
                           mesh.receive()));
  std::iota(rows.begin(), rows.end(), 1);
  mesh.set_unknowns(1, rows, 1);
  EXPECT_EQ(applied_with(mesh), z);
}

TEST_F(SolverHandle, NamesABadNodeOrCoordinate) {
  const std::int64_t nodes[] = {0, 1, (std::int64_t{1} << 32) + 2};
  EXPECT_THAT(acmg_mesh_create64(2, 3, 1, 3, nullptr, nodes, 0, Mesh().receive()),
              Refused(ACMG_ERROR_MESH, "element_nodes[2] is 4294967298"));
  square.coordinates[5] = std::nan("");
  EXPECT_THAT(acmg_mesh_set_coordinates(square.mesh.get(), square.n, 2, square.coordinates.data()),
              Refused(ACMG_ERROR_ARGUMENT, "coordinates[5] is NaN"));
}

TEST_F(SolverHandle, LevelsFitTogether) {
  ASSERT_GE(solver.statistic("levels"), 3);
  const Matrix::Size p = solver.level_prolongation(0).size();
  EXPECT_EQ(p.rows, square.n);
  EXPECT_EQ(p.columns, solver.level_matrix(1).size().rows);

  std::int64_t elements = 0, coarse_nodes = 0;
  check(acmg_level_size(solver.get(), 0, &elements, &coarse_nodes));
  EXPECT_EQ(elements, square.elements);
  EXPECT_EQ(coarse_nodes, p.columns);
  std::vector<std::int32_t> from_zero(elements), from_one(elements), nodes(coarse_nodes);
  check(acmg_level_macroelements(solver.get(), 0, elements, from_zero.data(), 0));
  check(acmg_level_macroelements(solver.get(), 0, elements, from_one.data(), 1));
  for (std::int32_t& macroelement : from_zero) ++macroelement;
  EXPECT_EQ(from_zero, from_one);
  check(acmg_level_coarse_nodes(solver.get(), 0, coarse_nodes, nodes.data(), 0));
  EXPECT_EQ(std::ssize(std::set(nodes.begin(), nodes.end())), coarse_nodes);
  EXPECT_TRUE(std::all_of(nodes.begin(), nodes.end(), [](int i) { return is_interior(i, 21); }));
}

TEST_F(SolverHandle, TakesTheCallersProlongationAndGivesItBack) {
  const Matrix p = solver.set("relax_prolongation", "false").level_prolongation(0);
  const acmg_matrix* chain = p.get();
  check(acmg_set_prolongations(solver.get(), 1, &chain));
  solver.setup(square.matrix);
  EXPECT_EQ(solver.level_prolongation(0).size().entries, p.size().entries);
  EXPECT_TRUE(solver.solve(square.b, x));
  check(acmg_set_prolongations(solver.get(), 0, nullptr));
  solver.setup(square.matrix);
  EXPECT_NE(solver.level_prolongation(0).size().entries, p.size().entries);
}

TEST_F(SolverHandle, TheCoarseLevelCarriesEachNearNullspaceVector) {
  const std::int64_t scalar_rows = solver.level_matrix(1).size().rows;
  std::vector<double> modes(2 * square.n, 1.0);
  for (int i = 0; i < square.n; ++i) modes[square.n + i] = square.coordinates[2 * i];
  solver.set_near_nullspace(2, modes);
  solver.setup(square.matrix, square.mesh);
  EXPECT_GT(solver.level_matrix(1).size().rows, scalar_rows);
  solver.set_near_nullspace(0, {});
  solver.setup(square.matrix, square.mesh);
  EXPECT_EQ(solver.level_matrix(1).size().rows, scalar_rows);
}

TEST_F(SolverHandle, CancellingAnywhereKeepsTheEarlierSetup) {
  const std::vector<double> z = square.applied(solver);
  const Matrix other = square.scaled_matrix(3);
  int cancellations = 0;
  for (;; ++cancellations) {
    int calls = 0;
    solver.on_progress([&](const char*, double) { return calls++ == cancellations; });
    const acmg_status status = acmg_setup(solver.get(), other.get(), nullptr);
    solver.on_progress(nullptr);
    if (status == ACMG_OK) break;
    ASSERT_THAT(status, Refused(ACMG_ERROR_CANCELLED, "cancelled"));
    ASSERT_EQ(square.applied(solver), z);
  }
  EXPECT_GT(cancellations, 0);
}

TEST_F(SolverHandle, TheLogListensUntilItIsRemoved) {
  int messages = 0;
  solver.on_log([&](int, const char*) { ++messages; });
  solver.setup(square.matrix);
  EXPECT_GT(std::exchange(messages, 0), 0);
  solver.on_log(nullptr);
  solver.setup(square.matrix);
  EXPECT_EQ(messages, 0);
}

TEST_F(SolverHandle, EveryOptionTakesItsOwnDefault) {
  Solver defaults;
  for (int index = 0; index < acmg_option_count(); ++index) {
    const char *name = "", *values = "", *default_value = "", *help = "";
    check(acmg_option_info(index, &name, &values, &default_value, &help));
    EXPECT_EQ(defaults.option(name), default_value);
    EXPECT_EQ(solver.set(name, default_value).option(name), default_value);
  }
}

}  // namespace
}  // namespace acmg
