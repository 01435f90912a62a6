#include <gtest/gtest.h>

#include <functional>

#include "allocator.hpp"
#include "support/square_system.hpp"

namespace acmg {
namespace {

using test::allocations;

/// Runs `call` with its first allocation failing, then its second, and so on until none is left to
/// fail. Each run must end in a memory error or do without, and keep nothing once `tidy` is done.
void fail_each_allocation(const std::function<acmg_status()>& call,
                          const std::function<void(acmg_status)>& tidy) {
  // The first call may fill caches that last as long as the process.
  ASSERT_EQ(call(), ACMG_OK) << acmg_last_error();
  tidy(ACMG_OK);
  int errors = 0;
  for (long skipped = 0; !testing::Test::HasFailure(); ++skipped) {
    const long live = allocations.live;
    allocations.failing_request = allocations.requests + skipped;
    const acmg_status status = call();
    const bool was_reached = allocations.failing_request.exchange(-1) < allocations.requests;
    EXPECT_TRUE(status == ACMG_OK || status == ACMG_ERROR_MEMORY)
        << "at allocation " << skipped << ": " << acmg_last_error();
    errors += status == ACMG_ERROR_MEMORY;
    tidy(status);
    EXPECT_EQ(allocations.live, live) << "a leak at allocation " << skipped;
    if (!was_reached) break;
  }
  EXPECT_TRUE(errors > 0 || testing::Test::HasFailure());
}

/// Runs steps until one fails.
template <class... Steps>
acmg_status in_turn(const Steps&... steps) {
  acmg_status status = ACMG_OK;
  (void)(((status = steps()) == ACMG_OK) && ...);
  return status;
}

struct FailedAllocation : testing::Test {
  /// A new solver's whole life, which must give the same answer whenever it claims one.
  void try_solver(const char* option, const char* value) {
    SCOPED_TRACE(std::string(option) + "=" + value);
    const Matrix doubled = square.scaled_matrix(2);
    const char* text = nullptr;
    try_until_solved([&] {
      return in_turn([&] { return acmg_set_option(solver, option, value); },
                     [&] { return acmg_setup(solver, square.matrix.get(), square.mesh.get()); },
                     [&] { return acmg_update(solver, doubled.get()); },
                     [&] { return acmg_solve(solver, square.n, square.b.data(), x.data()); },
                     [&] { return acmg_report(solver, "json", &text); });
    });
  }

  void try_until_solved(const std::function<acmg_status()>& steps) {
    double centre = 0;
    const auto call = [&] {
      return in_turn([&] { return acmg_create(&solver); },
                     [&] { return acmg_set_option(solver, "threads", "1"); },
                     [&] { return acmg_set_option(solver, "coarse_size", "6"); }, steps);
    };
    fail_each_allocation(call, [&](acmg_status status) {
      if (centre == 0) centre = x[square.n / 2];
      if (status == ACMG_OK) EXPECT_NEAR(x[square.n / 2], centre, 1e-8);
      std::fill(x.begin(), x.end(), 0);
      acmg_composite_destroy(&composite);
      acmg_destroy(&solver);
    });
  }

  test::SquareSystem square{9};
  std::vector<double> x = square.zeros();
  acmg_solver* solver = nullptr;
  acmg_composite* composite = nullptr;
};

TEST_F(FailedAllocation, InAMatrixOrMesh) {
  const std::int32_t start[] = {0, 3, 4}, rows[] = {1, 0, 1, 1}, columns[] = {0, 0, 0, 1};
  const double values[] = {1, 2, 3, 4};
  Matrix m;
  Mesh mesh;
  const int half = ACMG_SYMMETRIC_TRIANGLE;
  const auto call = [&] {
    return in_turn(
        [&] { return acmg_matrix_from_csc(2, start, rows, values, 0, half, m.receive()); },
        [&] { return acmg_matrix_from_coo(2, 4, rows, columns, values, 0, half, m.receive()); },
        [&] { return acmg_mesh_create(1, 2, 2, 2, nullptr, rows, 0, mesh.receive()); },
        [&] { return acmg_mesh_set_coordinates(mesh.get(), 2, 2, values); },
        [&] { return acmg_mesh_set_unknowns(mesh.get(), 2, 1, rows, 0); });
  };
  fail_each_allocation(call, [&](acmg_status) {
    m = {};
    mesh = {};
  });
}

TEST_F(FailedAllocation, InSetupUpdateOrSolve) {
  try_solver("krylov", "cg");
  try_solver("krylov", "gmres");
  try_solver("smoother", "ilu");
  try_solver("prolongation", "ideal");
  try_solver("agglomeration", "refined");
  try_solver("preconditioner", "additive-schwarz");
}

TEST_F(FailedAllocation, InACompositeSolve) {
  try_until_solved([&] {
    return in_turn(
        [&] {
          return acmg_composite_create(square.matrix.get(), square.mesh.get(), square.n,
                                       square.b.data(), &composite);
        },
        [&] { return acmg_composite_solve(solver, composite, square.n, x.data(), nullptr); });
  });
}

TEST_F(FailedAllocation, LeavesTheEarlierSetupAsItWas) {
  const Matrix other = square.scaled_matrix(3);
  Solver held = square.ready_solver();
  const std::vector<double> z = square.applied(held);
  const auto expect_unchanged = [&](acmg_status status) {
    if (status != ACMG_OK) EXPECT_EQ(square.applied(held), z);
    held = square.ready_solver();
  };
  fail_each_allocation([&] { return acmg_setup(held.get(), other.get(), nullptr); },
                       expect_unchanged);
  fail_each_allocation([&] { return acmg_update(held.get(), other.get()); }, expect_unchanged);
}

TEST(Apply, AllocatesNothing) {
  const test::SquareSystem square(101);
  std::vector<double> z = square.zeros();
  const std::pair<const char*, const char*> variants[] = {
      {"threads", "1"},
      {"precision", "double"},
      {"cycle", "W"},
      {"smoother", "chebyshev"},
      {"smoother", "schwarz"},
      {"agglomeration", "corner"},
      {"preconditioner", "additive-schwarz"},
      {"preconditioner", "multiplicative-schwarz"},
      {"preconditioner", "multilevel-schwarz"}};
  for (const auto& [option, value] : variants) {
    Solver solver;
    solver.set("threads", "2").set(option, value).setup(square.matrix, square.mesh);
    const long before = allocations.requests;
    solver.apply(square.b, z);
    solver.apply(z, z);
    EXPECT_EQ(allocations.requests - before, 0) << option << "=" << value;
  }
}

/// The square's matrix, with a multiplier on each third unknown.
Matrix with_multipliers(const test::SquareSystem& square) {
  std::vector<std::int32_t> rows;
  std::vector<std::int32_t> columns(square.columns.begin(), square.columns.end());
  std::vector<double> values(square.values.begin(), square.values.end());
  for (std::int32_t i = 0; i < square.n; ++i) rows.resize(square.row_start[i + 1], i);
  std::int32_t size = square.n;
  for (std::int32_t i = 0; i < square.n; i += 3) {
    if (square.row_start[i + 1] - square.row_start[i] == 1) continue;
    rows.insert(rows.end(), {i, size});
    columns.insert(columns.end(), {size++, i});
    values.insert(values.end(), {1, 1});
  }
  return Matrix::from_coo(size, rows, columns, values);
}

TEST(Apply, AllocatesNothingInAComposition) {
  const test::SquareSystem square(41);
  Solver solver;
  const Matrix saddle = with_multipliers(square);
  solver.setup(saddle);
  ASSERT_NE(solver.report().find("saddle point"), std::string::npos);
  std::vector<double> z(saddle.size().rows, 1.0);
  long before = allocations.requests;
  solver.apply(z, z);
  EXPECT_EQ(allocations.requests - before, 0);

  std::vector<std::complex<double>> values;
  for (const double value : square.values) values.emplace_back(value, value > 0 ? 0.1 : 0);
  solver.setup(Matrix::from_csr_complex(square.row_start, square.columns, values));
  values.resize(square.n);
  before = allocations.requests;
  solver.apply_complex(values, values);
  EXPECT_EQ(allocations.requests - before, 0);
}

}  // namespace
}  // namespace acmg
