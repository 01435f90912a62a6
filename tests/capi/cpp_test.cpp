#include <gmock/gmock.h>

#include <Eigen/IterativeLinearSolvers>
#include <acmg/eigen.hpp>

#include "support/square_system.hpp"

namespace acmg {
namespace {

using Sparse = Eigen::SparseMatrix<double>;

auto Throws(acmg_status status) {
  return testing::Throws<Error>(testing::Property(&Error::status, status));
}

TEST(CppHandles, CheckTheSizesThatCCannotSee) {
  const test::SquareSystem s(5);
  const std::vector<double> few(3);
  std::vector<double> z(3);
  EXPECT_THAT([&] { Matrix::from_csr(s.row_start, s.columns, few); }, Throws(ACMG_ERROR_ARGUMENT));
  EXPECT_THAT([&] { Matrix::from_coo(9, s.columns, s.columns, few); }, Throws(ACMG_ERROR_ARGUMENT));
  EXPECT_THAT([&] { Mesh(2, s.n, 5, s.triangles); }, Throws(ACMG_ERROR_ARGUMENT));
  EXPECT_THAT([&] { Matrix::view_csr(s.row_start, s.columns, few); }, Throws(ACMG_ERROR_ARGUMENT));
  EXPECT_THAT([&] { Mesh::view(2, s.n, 5, s.triangles); }, Throws(ACMG_ERROR_ARGUMENT));
  EXPECT_THAT([&] { Mesh::view(2, s.n, s.row_start, s.row_start); }, Throws(ACMG_ERROR_ARGUMENT));
  EXPECT_THAT([&] { s.ready_solver().apply(s.b, z); }, Throws(ACMG_ERROR_ARGUMENT));
  EXPECT_THAT([&] { Solver().set("cycle", "Z"); }, Throws(ACMG_ERROR_OPTION));
}

static_assert(std::is_convertible_v<const std::vector<double>&, Borrowed<double>>);
static_assert(!std::is_convertible_v<std::vector<double>, Borrowed<double>>);
static_assert(!std::is_convertible_v<const std::vector<double>, Borrowed<double>>);

TEST(CppHandles, ViewsActAsCopiesDoAndSeeNewValues) {
  test::SquareSystem s(17);
  std::vector<std::int32_t> start;
  for (std::int32_t e = 0; e <= s.elements; ++e) start.push_back(3 * e);
  const Matrix matrix = Matrix::view_csr(s.row_start, s.columns, s.values);
  const Mesh uniform = Mesh::view(2, s.n, 3, s.triangles);
  const Mesh mixed = Mesh::view(2, s.n, start, {s.triangles.data(), 3 * s.elements});
  for (const Mesh* mesh : {&uniform, &mixed}) {
    Solver copying = s.new_solver();
    Solver borrowing = s.new_solver();
    copying.setup(s.scaled_matrix(1), Mesh(2, s.n, 3, s.triangles));
    borrowing.setup(matrix, *mesh);
    EXPECT_EQ(s.applied(borrowing), s.applied(copying));
    copying.update(s.scaled_matrix(3));
    for (double& value : s.values) value *= 3;
    borrowing.update(matrix);
    EXPECT_EQ(s.applied(borrowing), s.applied(copying));
  }
}

TEST(CppHandles, ACallbackSurvivesAMoveAndItsExceptionComesBack) {
  const test::SquareSystem square(17);
  Solver first = square.new_solver();
  first.on_progress([](const char*, double) -> bool { throw std::domain_error("stop"); });
  Solver second = std::move(first);
  EXPECT_THROW(second.setup(square.matrix), std::domain_error);
  second.on_progress(nullptr);
  EXPECT_NO_THROW(second.setup(square.matrix));
}

struct EigenSolvers : testing::Test {
  /// Checks the answer and the count of iterations against acmg's own solve with `krylov`.
  template <class Krylov>
  void expect_like_acmg(Krylov& krylov, const char* name) {
    const Eigen::VectorXd x = krylov.setTolerance(1e-8).solve(b);
    ASSERT_EQ(krylov.info(), Eigen::Success);
    EXPECT_LE((b - a * x).norm(), 2e-8 * b.norm());
    Solver& solver = krylov.preconditioner().solver();
    Eigen::VectorXd y = Eigen::VectorXd::Zero(b.size());
    ASSERT_TRUE(solver.set("krylov", name).solve(b, y));
    EXPECT_NEAR(krylov.iterations(), solver.statistic("iterations"), 2);
  }

  test::SquareSystem square{41};
  // The matrix is symmetric, so its rows serve as columns.
  Sparse a =
      Eigen::Map<Sparse>(square.n, square.n, square.row_start.back(), square.row_start.data(),
                         square.columns.data(), square.values.data());
  Eigen::VectorXd b = Eigen::Map<Eigen::VectorXd>(square.b.data(), square.n);
};

TEST_F(EigenSolvers, ConjugateGradientReadsOneTriangleAndUpdates) {
  Sparse lower = a.triangularView<Eigen::Lower>();
  Eigen::ConjugateGradient<Sparse, Eigen::Lower, EigenPreconditioner<Eigen::Lower>> cg(lower);
  expect_like_acmg(cg, "cg");
  a.diagonal() *= 1.01;
  lower = a.triangularView<Eigen::Lower>();
  expect_like_acmg(cg.factorize(lower), "cg");
}

TEST_F(EigenSolvers, HalfOfAMatrixGetsAdviceInEigensTerms) {
  const Sparse lower = a.triangularView<Eigen::Lower>();
  EXPECT_THAT(
      [&] { EigenPreconditioner<>().compute(lower); },
      testing::ThrowsMessage<Error>(testing::HasSubstr("EigenPreconditioner<Eigen::Lower>")));
}

TEST_F(EigenSolvers, BiCgStabSolvesANonsymmetricMatrix) {
  for (int j = 0; j < a.cols(); ++j) {
    for (Sparse::InnerIterator entry(a, j); entry; ++entry) {
      if (std::abs(entry.row() - j) == 1) entry.valueRef() += entry.row() > j ? -0.3 : 0.3;
    }
  }
  Eigen::BiCGSTAB<Sparse, EigenPreconditioner<>> bicgstab(a);
  expect_like_acmg(bicgstab, "bicgstab");
}

}  // namespace
}  // namespace acmg
