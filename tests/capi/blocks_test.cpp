// The calls for saddle points, edge elements and complex values.
#include <gmock/gmock.h>

#include <acmg/acmg.hpp>
#include <cmath>

namespace acmg {
namespace {

using Number = std::complex<double>;
using Numbers = std::vector<Number>;
using Integers = std::vector<std::int32_t>;

auto Says(const char* words) {
  return testing::ThrowsMessage<Error>(testing::HasSubstr(words));
}

Numbers product(const Matrix& a, const Numbers& x) {
  Numbers y(x.size());
  a.multiply_complex(x, y);
  return y;
}

/// Of the lower triangle [2; 3 + i, 4].
Matrix from_triangle(int storage) {
  return Matrix::from_csr_complex(Integers{0, 1, 3}, Integers{0, 0, 1}, Numbers{2, {3, 1}, 4}, 0,
                                  storage);
}

TEST(ComplexMatrices, EachStorageGivesItsMatrix) {
  const Numbers second{0, 1};
  EXPECT_EQ(product(from_triangle(ACMG_GENERAL), second), (Numbers{0, 4}));
  EXPECT_EQ(product(from_triangle(ACMG_SYMMETRIC_TRIANGLE), second), (Numbers{{3, 1}, 4}));
  EXPECT_EQ(product(from_triangle(ACMG_HERMITIAN_TRIANGLE), second), (Numbers{{3, -1}, 4}));
  const Matrix by_columns =
      Matrix::from_csc_complex(Integers{1, 2, 4}, Integers{1, 2, 1}, Numbers{2, 4, {3, 1}}, 1);
  EXPECT_EQ(product(by_columns, second), (Numbers{{3, 1}, 4}));
  const Matrix summed =
      Matrix::from_coo_complex(2, Integers{0, 0}, Integers{1, 1}, Numbers{{1, 2}, {0, 3}});
  EXPECT_EQ(product(summed, {0, {0, 1}}), (Numbers{{-5, 1}, 0}));
}

TEST(ComplexMatrices, AreCopiedOutAsTheyCameIn) {
  const Matrix a = from_triangle(ACMG_HERMITIAN_TRIANGLE);
  ASSERT_EQ(a.size().rows, 2);
  ASSERT_EQ(a.size().entries, 4);
  Integers start(3);
  Integers columns(4);
  std::vector<double> values(8);
  check(acmg_matrix_to_csr_complex(a.get(), 2, 4, start.data(), columns.data(), values.data(), 1));
  EXPECT_EQ(start, (Integers{1, 3, 5}));
  EXPECT_EQ(columns, (Integers{1, 2, 1, 2}));
  EXPECT_EQ(values, (std::vector<double>{2, 0, 3, -1, 3, 1, 4, 0}));
}

TEST(ComplexMatrices, RefuseBadValues) {
  const Integers one{0};
  EXPECT_THAT(
      [&] {
        Matrix::from_coo_complex(1, one, one, Numbers{{1, NAN}});
      },
      Says("values[0] (row 0, column 0) is NaN"));
  EXPECT_THAT(
      [&] {
        Matrix::from_coo_complex(1, one, one, Numbers{{1, 1}}, 0, ACMG_HERMITIAN_TRIANGLE);
      },
      Says("has the imaginary part 1"));
  EXPECT_THAT([&] { Matrix::from_coo_complex(1, one, one, Numbers{1}, 0, 3); },
              Says("storage is 3"));
}

TEST(ComplexCalls, SolveAndApplyAndRefuseTheOtherKind) {
  const Matrix a = from_triangle(ACMG_SYMMETRIC_TRIANGLE);
  const Numbers solution{{1, 2}, {3, -1}};
  Solver solver;
  solver.setup(a);
  Numbers x(2);
  ASSERT_TRUE(solver.solve_complex(product(a, solution), x));
  EXPECT_LT(std::abs(x[0] - solution[0]) + std::abs(x[1] - solution[1]), 1e-12);
  // So small a matrix is factored, and its inverse is symmetric.
  Numbers z(2);
  solver.apply_complex(Numbers{1, 0}, x);
  solver.apply_adjoint_complex(Numbers{1, 0}, z);
  EXPECT_LT(std::abs(z[1] - std::conj(x[1])), 1e-12);
  EXPECT_THAT(
      [&] {
        (void)solver.solve_complex(Numbers{0, {0, INFINITY}}, x);
      },
      Says("is inf in row 1"));

  std::vector<double> real(2);
  const Matrix identity =
      Matrix::from_coo(2, Integers{0, 1}, Integers{0, 1}, std::vector{1.0, 1.0});
  EXPECT_THAT([&] { solver.apply(real, real); }, Says("_complex"));
  EXPECT_THAT([&] { solver.update(identity); }, Says("the matrix is real"));
  EXPECT_THAT([&] { a.multiply(std::vector{1.0, 1.0}, real); }, Says("matrix is complex"));
  EXPECT_THAT([&] { solver.set_schur_approximation(a); }, Says("approximation is complex"));
  solver.setup(identity);
  EXPECT_THAT([&] { solver.apply_complex(x, x); }, Says("set up on a real matrix"));
}

TEST(Hints, AreCheckedAndCanBeTakenBack) {
  const std::vector<double> points{0, 0, 1, 0, 0, 1};
  const auto gradient = [](const Integers& start, const Integers& columns,
                           const std::vector<double>& values) {
    return Matrix::from_rectangular_csr(3, start, columns, values);
  };
  const Matrix one_edge = gradient({0, 2}, {0, 1}, {-1, 1});
  Solver solver;
  EXPECT_THAT(
      [&] {
        solver.set_discrete_gradient(gradient({0, 3}, {0, 1, 2}, {1, 1, -2}), 2, points);
      },
      Says("row 0 of the gradient has 3 entries"));
  EXPECT_THAT(
      [&] {
        solver.set_discrete_gradient(gradient({0, 2}, {0, 1}, {1, 1}), 2, points);
      },
      Says("the entries 1 and 1"));
  EXPECT_THAT(
      [&] {
        solver.set_discrete_gradient(one_edge, 1, std::vector{0.0, 1.0, 2.0});
      },
      Says("components is 1"));
  EXPECT_THAT([&] { solver.set_schur_approximation(one_edge); }, Says("must be square"));

  const Matrix identity =
      Matrix::from_coo(2, Integers{0, 1}, Integers{0, 1}, std::vector{1.0, 1.0});
  solver.set_discrete_gradient(one_edge, 2, points);
  EXPECT_THAT([&] { solver.setup(identity); }, Says("gradient has 1 rows"));
  solver.set_discrete_gradient({}, 0, {});
  solver.set_fields(Integers{0, 0, 1});
  EXPECT_THAT([&] { solver.setup(identity); }, Says("fields are given for 3 rows"));
  solver.set_fields({});
  EXPECT_NO_THROW(solver.setup(identity));
}

}  // namespace
}  // namespace acmg
