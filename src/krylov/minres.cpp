// Paige and Saunders (1975), with the residual itself kept by a recurrence, since the norm that the
// method minimises is the preconditioner's.
#include <cmath>

#include "core/parallel.hpp"
#include "krylov/krylov.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

class Minres {
 public:
  Minres(Operator& a, Operator& m, ConstVector b, Vector x)
      : a_(a), m_(m), x_(x), r_(b.begin(), b.end()), v_(r_), z_(b.size()), next_(b.size()) {
    old_v_ = w_ = old_w_ = filled(count_of(b), 0.0);
    m.apply(v_, z_);
    sign_ = std::copysign(1.0, dot(v_, z_));
    beta_ = eta_ = std::sqrt(std::abs(dot(v_, z_)));
  }

  /// Returns the residual's norm, or NaN at a breakdown, which leaves x as it was.
  double iterate() {
    // v and z = M v count in units of beta.
    const double unit = sign_ / beta_;
    a_.apply(z_, next_);
    const double alpha = unit * unit * dot(next_, z_);
    parallel_for(count_of(v_), [&, own = alpha / beta_, old = beta_ / old_beta_](Index i) {
      old_v_[i] = unit * next_[i] - own * v_[i] - old * old_v_[i];
    });
    std::swap(v_, old_v_);
    m_.apply(v_, next_);
    const double beta = std::sqrt(sign_ * dot(v_, next_));

    const double pivot = cosine_ * alpha - old_cosine_ * sine_ * beta_;
    const double length = std::hypot(pivot, beta);
    if (!(length > 0 && std::isfinite(length * unit))) return NAN;
    const double near = sine_ * alpha + old_cosine_ * cosine_ * beta_;
    const double far = old_sine_ * beta_;
    old_cosine_ = std::exchange(cosine_, pivot / length);
    old_sine_ = std::exchange(sine_, beta / length);
    const double step = cosine_ * eta_;
    const double squares = parallel_sum(count_of(v_), [&, fade = sine_ * sine_](Index i) {
      old_w_[i] = (unit * z_[i] - far * old_w_[i] - near * w_[i]) * (1 / length);
      x_[i] += step * old_w_[i];
      r_[i] = fade * r_[i] - step / length * v_[i];
      return r_[i] * r_[i];
    });
    std::swap(w_, old_w_);
    std::swap(z_, next_);
    eta_ *= -sine_;
    old_beta_ = std::exchange(beta_, beta);
    return std::sqrt(squares);
  }

 private:
  Operator& a_;
  Operator& m_;
  Vector x_;
  Buffer<double> r_, v_, z_, next_, old_v_, w_, old_w_;
  double sign_;  ///< of the preconditioner
  double beta_;
  double eta_;
  double old_beta_ = 1;
  double cosine_ = 1;
  double old_cosine_ = 1;
  double sine_ = 0;
  double old_sine_ = 0;
};

}  // namespace

KrylovResult minres(Operator& a, Operator& m, ConstVector b, Vector x,
                    const KrylovControl& control) {
  Minres iteration(a, m, b, x);
  KrylovResult result;
  for (double residual = norm(b); residual > control.target;) {
    if (!control.allows_more_than(result.iterations)) return result;
    residual = iteration.iterate();
    if (std::isnan(residual)) return {KrylovStop::breakdown, result.iterations};
    record_iteration(control, residual, result);
  }
  return {KrylovStop::converged, result.iterations};
}

}  // namespace acmg
