#include <gmock/gmock.h>

#include <cmath>

#include "support/square_system.hpp"

namespace acmg {
namespace {

struct Views : testing::Test {
  /// Moves the arrays to `base`, and borrows them.
  void borrow(int base) {
    for (auto* indices : {&square.row_start, &square.columns, &square.triangles}) {
      for (std::int32_t& index : *indices) index += base;
    }
    check(acmg_matrix_view_csr(square.n, square.row_start.data(), square.columns.data(),
                               square.values.data(), base, ACMG_GENERAL, matrix.receive()));
    check(acmg_mesh_view(2, square.n, square.elements, 3, nullptr, square.triangles.data(), base,
                         mesh.receive()));
    solver.setup(matrix, mesh);
  }

  /// Changes the values in place, and expects the bits of the copying calls.
  void expect_an_update_like_a_copy() {
    Solver copying = square.ready_solver();
    EXPECT_EQ(square.applied(solver), square.applied(copying));
    check(acmg_matrix_from_csr(square.n, square.row_start.data(), square.columns.data(),
                               tripled().data(), square.row_start[0], ACMG_GENERAL,
                               square.matrix.receive()));
    copying.update(square.matrix);
    solver.update(matrix);
    EXPECT_EQ(square.applied(solver), square.applied(copying));
  }

  std::vector<double>& tripled() {
    for (double& value : square.values) value *= 3;
    return square.values;
  }

  test::SquareSystem square{31};
  Matrix matrix;
  Mesh mesh;
  Solver solver = test::SquareSystem::new_solver();
};

TEST_F(Views, GiveTheBitsOfCopiesFromBaseZero) {
  borrow(0);
  expect_an_update_like_a_copy();
}

TEST_F(Views, GiveTheBitsOfCopiesFromBaseOne) {
  borrow(1);
  expect_an_update_like_a_copy();
}

TEST_F(Views, OfAMeshHaveTheMacroelementsOfACopy) {
  const auto macroelements_of = [&](const Solver& any) {
    std::vector<std::int32_t> labels(square.elements);
    check(acmg_level_macroelements(any.get(), 0, square.elements, labels.data(), 0));
    return labels;
  };
  const std::vector<std::int32_t> of_copy = macroelements_of(square.ready_solver());
  borrow(1);
  mesh = Mesh();  // The arrays outlive the solver; the handle need not.
  EXPECT_EQ(macroelements_of(solver), of_copy);
  EXPECT_GT(std::ranges::max(of_copy), 10);
}

TEST_F(Views, OfUnsortedRowsFollowTheCallersArraysToo) {
  for (std::int64_t i = 0; i < square.n; ++i) {
    std::reverse(square.columns.begin() + square.row_start[i],
                 square.columns.begin() + square.row_start[i + 1]);
    std::reverse(square.values.begin() + square.row_start[i],
                 square.values.begin() + square.row_start[i + 1]);
  }
  borrow(0);
  expect_an_update_like_a_copy();
}

TEST_F(Views, ThatHaveGoneBadAreRefusedAndChangeNothing) {
  borrow(1);
  const std::vector<double> before = square.applied(solver);
  const std::size_t entry = square.row_start[40] - 1;
  const auto expect_refusal = [&](acmg_status status, acmg_status expected, const char* words) {
    EXPECT_EQ(status, expected);
    EXPECT_THAT(acmg_last_error(), testing::HasSubstr(words));
    EXPECT_EQ(square.applied(solver), before);
  };
  const double value = std::exchange(tripled()[entry], NAN);
  expect_refusal(acmg_update(solver.get(), matrix.get()), ACMG_ERROR_MATRIX, "NaN");
  square.values[entry] = value;
  const std::int32_t column = std::exchange(square.columns[entry], 1);
  expect_refusal(acmg_update(solver.get(), matrix.get()), ACMG_ERROR_MATRIX, "pattern of row 41");
  square.columns[entry] = 100000;
  expect_refusal(acmg_setup(solver.get(), matrix.get(), nullptr), ACMG_ERROR_MATRIX, "100000");
  square.columns[entry] = column;
  square.triangles[5] = 100000;
  expect_refusal(acmg_setup(solver.get(), matrix.get(), mesh.get()), ACMG_ERROR_MESH, "element 2");

  // The solver still has the old values whole, although the caller has overwritten them.
  std::vector<double> x = square.zeros();
  std::vector<double> product = x;
  EXPECT_EQ(acmg_solve(solver.get(), square.n, square.b.data(), x.data()), ACMG_OK);
  square.matrix.multiply(x, product);
  for (std::int64_t i = 0; i < square.n; ++i) ASSERT_NEAR(product[i], square.b[i], 1e-7);
}

}  // namespace
}  // namespace acmg
