#pragma once

#include <array>

#include "linalg/splitting.hpp"
#include "multigrid/level.hpp"

namespace acmg {

/// A level as the cycle stores it, with its vectors and the steps that a cycle is made of.
/// Its equations are divided by their diagonal; see linalg/splitting.hpp.
template <class Real>
class Stage {
 public:
  explicit Stage(const Level& level);

  /// The stage of `level`, the transpose of the level of `original`, swept in the same order.
  Stage(const Level& level, const Stage& original);

  /// Takes the level's values.
  void refresh();

  /// Takes the values of the transfers, once both stages have theirs.
  void connect(const Stage& next);

  /// Sets how many right-hand sides the steps below treat: 1 or batch_width.
  void use_width(int width);

  /// Sets the load to `in`, times a factor for each right-hand side.
  void set_load(ConstVector in, ConstVector factors);
  void get_solution(ConstVector factors, Vector out) const;

  /// Smooths, from zero or from the solution so far, and leaves the residual.
  void smooth_down(int sweeps, bool from_zero);
  void smooth_up(int sweeps);
  void solve_directly();

  void restrict_residual(Stage& next);
  void restrict_load(Stage& next);
  void add_correction(Stage& next);

  /// Replaces the solution by that of the next stage.
  void interpolate(Stage& next);

  [[nodiscard]] bool is_direct() const { return level_.direct_solver != nullptr; }

  /// The bytes moved by a visit with one sweep each way.
  [[nodiscard]] double bytes() const;

 private:
  struct Vectors {
    Buffer<Real> load;
    Buffer<Real> solution;  ///< the old values, and then the new
    Buffer<Real> residual;
    Buffer<Real> correction;  ///< two halves as well; only for sweeps past the first
  };

  [[nodiscard]] Diagonal diagonal() const {
    return {level_.matrix, level_.inverse_diagonal, damping_};
  }
  [[nodiscard]] std::size_t length() const;
  Vectors& vectors() { return vectors_[width_ == 1 ? 0 : 1]; }
  Real* old_solution() { return vectors().solution.data(); }
  Real* new_solution() { return old_solution() + length(); }

  void sweep(const Sweep<Real>& sweep) const { run_sweep(sweep, plan_.order, width_); }
  void sweep_forward(const Real* load, Real* two_halves);
  void residual_after_sweep(const Real* two_halves);
  void compute_residual();
  void correct(Operator* smoother);
  void apply_operator(Operator& map, const Real* load, Real* out);
  void copy(const Real* from, Real* to) const;

  const Level& level_;
  SweepPlan plan_;
  Buffer<float> damping_;
  SlicedMatrix<Real> splitting_;
  SlicedMatrix<Real> prolongation_;
  SlicedMatrix<Real> restriction_;

  int width_ = 1;
  std::array<Vectors, 2> vectors_;  ///< for one right-hand side, and for a batch
  Buffer<double> operator_in_;
  Buffer<double> operator_out_;
};

}  // namespace acmg
