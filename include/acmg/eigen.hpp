// acmg as the preconditioner of Eigen's ConjugateGradient and BiCGSTAB:
//
//   Eigen::ConjugateGradient<Sparse, Eigen::Lower | Eigen::Upper, acmg::EigenPreconditioner<>> cg;
//   cg.preconditioner().set_mesh(std::move(mesh));  // optional
//   x = cg.compute(a).solve(b);
#pragma once

#include <Eigen/SparseCore>
#include <acmg/acmg.hpp>
#include <cstdint>
#include <string>
#include <type_traits>
#include <utility>

namespace acmg {
inline namespace v1 {

/// With UpLo = Eigen::Lower or Eigen::Upper, reads that triangle as a symmetric matrix.
template <int UpLo = Eigen::Lower | Eigen::Upper, class Derived>
Matrix matrix_from_eigen(const Eigen::SparseMatrixBase<Derived>& matrix) {
  if (matrix.rows() != matrix.cols()) throw Error(ACMG_ERROR_MATRIX, "the matrix is not square");
  constexpr bool whole = UpLo == (Eigen::Lower | Eigen::Upper);
  using Index =
      std::conditional_t<sizeof(typename Derived::StorageIndex) == 8, std::int64_t, std::int32_t>;
  Eigen::SparseMatrix<double, Eigen::RowMajor, Index> a;
  if constexpr (whole) {
    a = matrix;
  } else {
    a = matrix.template triangularView<UpLo>();
  }
  a.makeCompressed();
  const Array<const Index> row_start(a.outerIndexPtr(), a.rows() + 1);
  const Array<const Index> columns(a.innerIndexPtr(), a.nonZeros());
  return Matrix::from_csr(row_start, columns, {a.valuePtr(), a.nonZeros()}, 0,
                          whole ? ACMG_GENERAL : ACMG_SYMMETRIC_TRIANGLE);
}

/// UpLo names the part of the matrix to read, as for ConjugateGradient. Failures are thrown.
template <int UpLo = Eigen::Lower | Eigen::Upper>
class EigenPreconditioner {
 public:
  /// For options, the near-nullspace and the report.
  Solver& solver() { return solver_; }

  /// Holds from the next setup.
  void set_mesh(Mesh mesh) { mesh_ = std::move(mesh); }

  template <class Sparse>
  EigenPreconditioner& compute(const Sparse& a) {
    return analyzePattern(a).factorize(a);
  }

  /// The macroelements depend on the values, so the setup waits for factorize().
  template <class Sparse>
  EigenPreconditioner& analyzePattern(const Sparse& /*a*/) {
    is_set_up_ = false;
    return *this;
  }

  /// The first call on a pattern is a setup; later ones are updates, which cost less.
  template <class Sparse>
  EigenPreconditioner& factorize(const Sparse& a) {
    if (is_set_up_) {
      solver_.update(matrix_from_eigen<UpLo>(a));
    } else {
      set_up(matrix_from_eigen<UpLo>(a));
    }
    is_set_up_ = true;
    return *this;
  }

  /// The result is valid until the next call.
  const Eigen::VectorXd& solve(const Eigen::Ref<const Eigen::VectorXd>& r) const {
    z_.resize(r.size());
    solver_.apply(r, z_);
    return z_;
  }

  [[nodiscard]] Eigen::ComputationInfo info() const { return Eigen::Success; }

 private:
  /// The library's advice on half of a matrix is for callers in C.
  void set_up(const Matrix& a) {
    try {
      solver_.setup(a, mesh_);
    } catch (const Error& error) {
      if (std::string(error.what()).find("ACMG_SYMMETRIC_TRIANGLE") == std::string::npos) throw;
      throw Error(error.status(),
                  "the matrix has entries in one triangle only; if that is half of a symmetric "
                  "matrix, use acmg::EigenPreconditioner<Eigen::Lower> or <Eigen::Upper>, and if "
                  "it is truly triangular, set krylov=gmres");
    }
  }

  // Eigen's solvers hold their preconditioner as const while they apply it.
  mutable Solver solver_;
  mutable Eigen::VectorXd z_;
  Mesh mesh_;
  bool is_set_up_ = false;
};

}  // namespace v1
}  // namespace acmg
