#include <cmath>

#include "core/parallel.hpp"
#include "krylov/krylov.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

/// Works on b / |b|, so that no product overflows.
class Bicgstab {
 public:
  Bicgstab(Operator& a, Operator& m, ConstVector b, Vector x)
      : a_(a),
        m_(m),
        x_(x),
        b_norm_(norm(b)),
        r_(b.size()),
        shadow_(b.size()),
        p_(b.size()),
        v_(b.size()),
        z_(b.size()),
        t_(b.size()) {
    if (b_norm_ > 0) assign_scaled(1 / b_norm_, b, r_);
  }

  [[nodiscard]] double residual_norm() const { return b_norm_ * r_norm_; }

  /// Returns false at a breakdown that a new shadow residual does not cure.
  bool iterate(double target) {
    if (!(continue_direction() && step_along_direction())) {
      restart();
      if (!step_along_direction()) return false;
    }
    return residual_norm() <= target || minimise_residual();
  }

 private:
  void restart() {
    assign_scaled(1 / r_norm_, r_, shadow_);
    assign_scaled(1, r_, p_);
    rho_ = r_norm_;
  }

  bool continue_direction() {
    constexpr double least_cosine = 1e-12;
    if (omega_ == 0) return false;
    const double rho = dot(shadow_, r_);
    if (std::abs(rho) < least_cosine * r_norm_) return false;
    const double beta = (rho / std::exchange(rho_, rho)) * (alpha_ / omega_);
    parallel_for(count_of(p_), [&](Index i) { p_[i] = r_[i] + beta * (p_[i] - omega_ * v_[i]); });
    return true;
  }

  bool step_along_direction() {
    m_.apply(p_, z_);
    a_.apply(z_, v_);
    alpha_ = rho_ / dot(shadow_, v_);
    return advance(alpha_, v_);
  }

  bool minimise_residual() {
    m_.apply(r_, z_);
    a_.apply(z_, t_);
    omega_ = dot(t_, r_) / dot(t_, t_);
    return advance(omega_, t_);
  }

  /// Moves x along z, whose image under A is given, unless the step is not finite.
  bool advance(double step, ConstVector image) {
    if (!std::isfinite(step * b_norm_ * max_norm(z_))) return false;
    add_scaled(step * b_norm_, z_, x_);
    add_scaled(-step, image, r_);
    r_norm_ = norm(r_);
    return std::isfinite(r_norm_);
  }

  Operator& a_;
  Operator& m_;
  Vector x_;
  double b_norm_;
  double r_norm_ = 1;
  double rho_ = 0;
  double alpha_ = 0;
  double omega_ = 0;
  Buffer<double> r_, shadow_, p_, v_, z_, t_;
};

}  // namespace

KrylovResult bicgstab(Operator& a, Operator& m, ConstVector b, Vector x,
                      const KrylovControl& control) {
  Bicgstab iteration(a, m, b, x);
  BestIterate best(iteration.residual_norm());
  KrylovResult result;
  while (!(iteration.residual_norm() <= control.target)) {
    best.offer(x, iteration.residual_norm());
    const bool may_go_on = control.allows_more_than(result.iterations);
    if (!may_go_on || !iteration.iterate(control.target)) {
      best.restore(x);
      return {may_go_on ? KrylovStop::breakdown : KrylovStop::iteration_limit, result.iterations};
    }
    record_iteration(control, iteration.residual_norm(), result);
  }
  return {KrylovStop::converged, result.iterations};
}

}  // namespace acmg
