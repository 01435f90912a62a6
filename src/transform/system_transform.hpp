#pragma once

#include <optional>

#include "linalg/scaling.hpp"
#include "transform/border.hpp"
#include "transform/null_space.hpp"
#include "transform/user_matrix.hpp"

namespace acmg {

/// The numbering and units of the reduced system, in the finest level's SweepOrder. Updates keep
/// it.
struct ReducedSpace {
  Numbering numbering;
  Scaling scaling;
};

/// Takes residuals from the caller's system to the reduced one, and corrections back: past the
/// Dirichlet rows, the numbering, the units, the null space and the border.
class SystemTransform {
 public:
  /// Runs `cycle`, the reduced system's preconditioner, where a null space or a border needs
  /// solves.
  SystemTransform(const CsrView& a, Reduction reduction, std::shared_ptr<const ReducedSpace> space,
                  Cycle& cycle, bool detect_null_space);

  [[nodiscard]] const Reduction& reduction() const { return reduction_; }
  [[nodiscard]] const std::shared_ptr<const ReducedSpace>& space() const { return space_; }
  [[nodiscard]] const Scaling& scaling() const { return space_->scaling; }
  [[nodiscard]] Index nullity() const { return null_space_.right->dimension(); }
  [[nodiscard]] std::function<void(Vector)> range_projection() const {
    return [left = null_space_.left](Vector r) { left->remove_from(r); };
  }
  [[nodiscard]] UserMatrix user_matrix(const Cycle& cycle) const {
    return {cycle.matrix(), space_->numbering, remainder_};
  }

  /// One a row. None beside a border, which may hold them.
  [[nodiscard]] Csr callers_null_vectors(bool left) const;

  /// Two reduced vectors, which a solve may borrow between the calls that say they overwrite them.
  Vector rhs_workspace() { return rhs_; }
  Vector solution_workspace() { return solution_; }

  /// r = b - A x with the caller's matrix. Overwrites the workspace.
  void residual(const Cycle& cycle, ConstVector b, ConstVector x, Vector r) {
    user_matrix(cycle).residual(b, x, r, solution_, rhs_);
  }

  /// The reduced right-hand side that r comes to, without the part that no solution can meet.
  void reduce(ConstVector r, Vector rhs);

  /// Takes from b, orthogonally, what no solution can meet. Overwrites the workspace.
  void project_onto_range(Vector b);

  /// The correction z for r, from the reduced solution for it, which is overwritten.
  void expand(Vector solution, ConstVector r, Vector z);

  /// z = M r or M^T r, for the M that `cycle` makes of the reduced system. r and z may be the same.
  /// Both overwrite the workspace. The first takes any number of vectors, one after another. Only a
  /// batch and the cycle's adjoint may allocate.
  void apply(Cycle& cycle, ConstVector r, Vector z);
  void apply_transposed(Cycle& cycle, ConstVector r, Vector z);

  /// Whether every row that the reduced system leaves out is empty. Only then may a caller that has
  /// put r in the reduced order itself have it replaced by M r or M^T r.
  [[nodiscard]] bool leaves_out_nothing() const {
    return reduction_.dirichlet.rows.size() == reduction_.dirichlet.empty.size() && !border_;
  }
  void apply_in_reduced_order(Cycle& cycle, Vector r, bool transposed) const;

  /// Whether units or mild penalties make the reduced norm differ from the equilibrated one.
  [[nodiscard]] bool is_weighted() const { return !weights_.empty(); }
  [[nodiscard]] double equilibrated_norm(ConstVector rhs) const;
  /// The same for the free rows of one of the caller's vectors.
  [[nodiscard]] double equilibrated_norm_of_rows(ConstVector r) const;
  [[nodiscard]] double norm_in_callers_units(ConstVector rhs) const;

 private:
  void apply_to_one(Cycle& cycle, ConstVector r, Vector z);
  template <class Real>
  void apply_to_batch(Cycle& cycle, ConstVector r, Vector z, Buffer<Real>& batch);
  void lift(ConstVector r, double* rhs, int width) const;
  void solve_dirichlet_rows(ConstVector r, Vector z) const;
  void solve_dependent_rows(Vector z) const;
  void gather(ConstVector r, Vector rhs) const;
  void to_reduced(ConstVector r, Vector rhs, bool lifted) const;
  void scatter(ConstVector solution, ConstVector r, Vector z) const;
  void to_user(Vector solution, ConstVector r, Vector z) const;
  void to_user_transposed(ConstVector solution, ConstVector r, Vector z) const;
  void find_weights(const Cycle& cycle);
  void find_border(Cycle& cycle);

  Reduction reduction_;
  std::shared_ptr<const ReducedSpace> space_;
  Remainder remainder_;
  Buffer<double> weights_;  ///< of the equilibrated norm; empty for ones
  NullSpace null_space_;
  std::optional<Border> border_;
  Buffer<double> rhs_;
  Buffer<double> solution_;
  Buffer<double> batch_;
  Buffer<float> float_batch_;
  Buffer<double> kept_residual_;  ///< only with a border or dependent rows
};

}  // namespace acmg
