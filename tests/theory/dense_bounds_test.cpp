#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

#include "support/grid_operators.hpp"
#include "support/random_mesh.hpp"
#include "support/solver_runs.hpp"

namespace acmg {
namespace {

using Dense = Eigen::MatrixXd;
using runs::contraction;
using runs::sweeps;

Dense to_dense(const Csr& a) {
  Dense dense = Dense::Zero(a.rows, a.columns);
  for (Index i = 0; i < a.rows; ++i) {
    for (Index e = a.start[i]; e < a.start[i + 1]; ++e) dense(i, a.column[e]) = a.value[e];
  }
  return dense;
}

double largest_eigenvalue(const Dense& symmetric) {
  return Eigen::SelfAdjointEigenSolver<Dense>(symmetric, Eigen::EigenvaluesOnly)
      .eigenvalues()
      .maxCoeff();
}

Dense inverse_of(const Dense& a) {
  return a.llt().solve(Dense::Identity(a.rows(), a.cols()));
}

/// Jacobi's smoother with B = D / damping on a small unstructured problem with several levels.
class Bounds : public testing::Test {
 protected:
  static constexpr double damping = 0.45;

  static const Problem& problem() {
    static const Problem made = [] {
      gallery::System system{.mesh = fem::random_mesh({.cells = 11})};
      const auto one = [](const Point&) { return 1.0; };
      system.matrix = fem::assemble_scalar(system.mesh, {.reaction = one}).matrix;
      return runs::problem_of(system);
    }();
    return made;
  }
  static std::string jacobi() {
    return "coarse_size=4 smoother=jacobi damping=" + std::to_string(damping) + " ";
  }

  /// On each level, the largest v'Bv / v'Av over the v that are A-orthogonal to the coarse space.
  static const std::vector<double>& kappas() {
    static const std::vector<double> all = [] {
      const Solver solver = runs::set_up(problem(), jacobi());
      std::vector<double> found;
      for (Index l = 0; l + 1 < count_of(solver.statistics().levels); ++l) {
        const Dense a = to_dense(solver.level_matrix(l));
        const Dense p = to_dense(solver.level_prolongation(l));
        const Eigen::VectorXd root = (a.diagonal() / damping).cwiseSqrt();
        const Dense scales = root * root.transpose();
        EXPECT_LE(largest_eigenvalue(a.cwiseQuotient(scales)), 1) << "the theory needs A <= B";
        const Dense coarse_inverse = p * inverse_of(p.transpose() * a * p) * p.transpose();
        found.push_back(largest_eigenvalue((inverse_of(a) - coarse_inverse).cwiseProduct(scales)));
      }
      return found;
    }();
    return all;
  }

  static double two_grid_bound(double kappa, int nu) {
    if (nu <= kappa - 1) return std::pow(1 - 1 / kappa, nu);
    return kappa * std::pow(nu / (nu + 1.0), nu) / (nu + 1);
  }
};

TEST_F(Bounds, HoldForTwoGrids) {
  for (const int nu : {2, 4, 8, 16, 32}) {
    const double measured =
        contraction(problem(), jacobi() + "max_levels=2" + sweeps(nu / 2, nu / 2));
    EXPECT_LE(measured, two_grid_bound(kappas()[0], nu)) << nu << " sweeps";
  }
}

// 1 - 1/K, for K the largest squared M-distance of v from the coarse space over v'Av, where M is
// the smoother taken twice.
TEST_F(Bounds, TwoGridContractionMeetsItsExactFormula) {
  const Dense a = to_dense(copy_of(*problem().matrix));
  const Dense p = to_dense(runs::set_up(problem(), jacobi()).level_prolongation(0));
  const Dense b = (a.diagonal() / damping).asDiagonal();
  const Dense m = b * inverse_of(2 * b - a) * b;
  const Dense mp = m * p;
  const Dense left = m - mp * inverse_of(p.transpose() * mp) * mp.transpose();
  const Dense root = inverse_of(a).llt().matrixL();
  const double k = largest_eigenvalue(root.transpose() * left * root);
  EXPECT_NEAR(contraction(problem(), jacobi() + "max_levels=2"), 1 - 1 / k, 1e-3);
}

TEST_F(Bounds, HoldForTheVCycle) {
  ASSERT_GE(kappas().size(), 2);
  const double kappa = std::ranges::max(kappas());
  for (const int nu : {2, 4, 8, 16, 32}) {
    EXPECT_LE(contraction(problem(), jacobi() + sweeps(nu / 2, nu / 2)), kappa / (kappa + nu));
  }
}

TEST_F(Bounds, HoldForTheWCycle) {
  // The bound needs xi < 1/2, which holds from about kappa sweeps on.
  const double kappa = std::ranges::max(kappas());
  const int enough = 2 * static_cast<int>(std::ceil(kappa / 2));
  for (const int nu : {enough, 2 * enough}) {
    const double xi = two_grid_bound(kappa, nu);
    ASSERT_LT(xi, 0.5);
    EXPECT_LE(contraction(problem(), jacobi() + "cycle=W" + sweeps(nu / 2, nu / 2)), xi / (1 - xi));
  }
}

TEST_F(Bounds, SymmetricContractionIsTheSquareOfTheNonsymmetric) {
  for (const std::string smoother : {"gauss-seidel", "jacobi", "richardson", "chebyshev"}) {
    for (const std::string levels : {" max_levels=2", " max_levels=25"}) {
      for (const int m : {1, 3}) {
        const std::string options = "coarse_size=4 smoother=" + smoother + levels;
        const double symmetric = contraction(problem(), options + sweeps(m, m));
        const double before = contraction(problem(), options + sweeps(m, 0));
        const double after = contraction(problem(), options + sweeps(0, m));
        EXPECT_NEAR(before * before / symmetric, 1, 2e-3) << options << sweeps(m, 0);
        EXPECT_NEAR(after * after / symmetric, 1, 2e-3) << options << sweeps(0, m);
      }
    }
  }
}

TEST_F(Bounds, ReportedMeasuresAgreeWithTheDenseSpectrum) {
  const Index n = problem().matrix->rows;
  Solver solver = runs::set_up(
      problem(), jacobi() + "precision=double measure_contraction=true tolerance=1e-11");
  const Dense l = to_dense(copy_of(*problem().matrix)).llt().matrixL();
  Dense image(n, n);
  for (Index j = 0; j < n; ++j) solver.apply(ConstVector(&l(0, j), n), Vector(&image(0, j), n));
  const Eigen::SelfAdjointEigenSolver<Dense> spectrum(l.transpose() * image,
                                                      Eigen::EigenvaluesOnly);
  const double least = spectrum.eigenvalues()[0];
  EXPECT_NEAR(solver.statistics().contraction, 1 - least, 1e-3);

  Buffer<double> x(n, 0.0);
  ASSERT_TRUE(solver.solve(grid::noise(n), x));
  EXPECT_NEAR(solver.statistics().condition_number * least / spectrum.eigenvalues()[n - 1], 1,
              0.03);
}

}  // namespace
}  // namespace acmg
