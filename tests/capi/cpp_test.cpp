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
  EXPECT_THAT([&] { s.ready_solver().apply(s.b, z); }, Throws(ACMG_ERROR_ARGUMENT));
  EXPECT_THAT([&] { Solver().set("cycle", "Z"); }, Throws(ACMG_ERROR_OPTION));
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
