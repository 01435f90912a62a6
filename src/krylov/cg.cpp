#include <cmath>

#include "krylov/interleaved.hpp"
#include "krylov/krylov.hpp"
#include "krylov/spectrum.hpp"

namespace acmg {
namespace {

/// Slow convergence lives on the orthogonality of many directions, which floats cannot keep. So
/// floats serve only while each float_reduction takes at most so many iterations.
constexpr int float_patience = 12;

/// What an iteration in float hands on to one in double, besides its vectors.
struct Recurrence {
  PerLane<> rho_{};
  PerLane<> squares_{};  ///< of the residual's norm
  PerLane<> largest_squares_{};
  PerLane<> least_squares_{};
  PerLane<bool> active_{};
  PerLane<bool> is_past_best_{};
  Buffer<double> best_;  ///< the x of each system that is; empty while that is zero
  PerLane<std::vector<double>> alphas_;
  PerLane<std::vector<double>> betas_;
  KrylovResults results_;
};

/// A system that has stopped takes steps of length zero. The vector work of an iteration is fused
/// into four passes.
template <class Real>
class ConjugateGradients : Recurrence {
 public:
  ConjugateGradients(OperatorOn<Real>& a, OperatorOn<Real>& m, Vector b, Vector x,
                     Controls controls)
      : a_(a), m_(m), b_(b), x_(x), controls_(controls), z_(b.size()), p_(b.size()), q_(b.size()) {
    if constexpr (in_float) {
      r_.resize(b.size());
      unit_ = a.unit();
    } else {
      r_ = b;
    }
    squares_ = largest_squares_ = least_squares_ =
        pass([b, r = r_.data(), p = p_.data(), q = q_.data()](auto i, int) {
          p[i] = q[i] = 0;
          r[i] = static_cast<Real>(b[i]);
          return std::array{b[i] * b[i]};
        })[0];
    for (int v = 0; v < width_; ++v) check(v);
  }

  KrylovResults run() {
    for (int since_mended = 0; std::ranges::count(active_, true) > 0; ++since_mended) {
      if constexpr (in_float) {
        if (since_mended > float_patience) return go_on_in_double();
      }
      m_.apply(r_, z_);
      advance(next_betas());
      a_.apply(p_, q_);
      choose_alphas(pass([p = p_.data(), q = q_.data()](auto i, int) {
        return std::array{double{p[i]} * q[i]};
      })[0]);
      squares_ = pass(
          [alpha = repeated<Real>(alpha_, width_), r = r_.data(), q = q_.data()](auto i, int lane) {
            r[i] -= alpha[lane] * q[i];
            return std::array{double{r[i]} * r[i]};
          })[0];
      keep_best();
      if (has_drifted()) since_mended = mend_residual() ? 0 : float_patience;
      for (int v = 0; v < width_; ++v) {
        if (!active_[v]) continue;
        record_iteration(controls_[v], std::sqrt(squares_[v]), results_[v]);
        check(v);
      }
    }
    take_step();
    for (int v = 0; v < width_; ++v) {
      results_[v].condition_number = condition_from_cg(alphas_[v], betas_[v]);
      if (!is_past_best_[v] || results_[v].stop == KrylovStop::converged) continue;
      parallel_for(count_of(x_) / width_, [&](std::size_t i) {
        x_[i * width_ + v] = best_.empty() ? 0 : best_[i * width_ + v];
      });
    }
    return results_;
  }

 private:
  static constexpr bool in_float = std::is_same_v<Real, float>;

  template <class>
  friend class ConjugateGradients;

  KrylovResults go_on_in_double() {
    take_step();
    product_.resize(b_.size());
    recompute_residual(a_, b_, x_, product_, b_.data(), width_);
    release(product_);
    release(r_);
    release(z_);
    ConjugateGradients<double> next(a_, m_, b_, x_, controls_);
    parallel_for(count_of(p_), [&](Index i) {
      next.p_[i] = unit_ * p_[i];
      next.q_[i] = q_[i];
    });
    release(p_);
    release(q_);
    for (double& rho : rho_) rho *= unit_;
    static_cast<Recurrence&>(next) = std::move(*this);
    return next.run();
  }

  auto pass(const auto& body) { return pass_over(b_.size(), width_, body); }

  void check(int v) {
    const double norm = std::sqrt(squares_[v]);
    if (norm <= controls_[v].target) results_[v].stop = KrylovStop::converged;
    active_[v] =
        norm > controls_[v].target && controls_[v].allows_more_than(results_[v].iterations);
  }

  /// x is a step behind the residual, so it needs a copy only where that turns upward.
  void keep_best() {
    for (int v = 0; v < width_; ++v) {
      if (!active_[v] || !controls_[v].wants_least_residual) continue;
      const bool is_best = squares_[v] < least_squares_[v];
      if (is_best) least_squares_[v] = squares_[v];
      if (std::exchange(is_past_best_[v], !is_best) || is_best || results_[v].iterations == 0)
        continue;
      if (best_.empty()) best_ = filled(count_of(x_), 0.0);
      parallel_for(count_of(x_) / width_,
                   [&](std::size_t i) { best_[i * width_ + v] = x_[i * width_ + v]; });
    }
  }

  /// Rounding in the residual is in proportion to its largest size since it was last mended.
  bool has_drifted() {
    bool drifted = false;
    for (int v = 0; v < width_; ++v) {
      const double largest =
          std::sqrt(largest_squares_[v] = std::max(largest_squares_[v], squares_[v]));
      const bool matters = in_float ? !within_float(controls_[v].target, largest)
                                    : width_ == 1 && controls_[v].project_onto_range;
      drifted |= active_[v] && matters && std::sqrt(squares_[v]) > controls_[v].target &&
                 std::sqrt(squares_[v]) < (in_float ? float_reduction : 1e-3) * largest;
    }
    return drifted;
  }

  /// Returns whether it was nearly right.
  bool mend_residual() {
    const PerLane<> before = squares_;
    if constexpr (in_float) {
      take_step();
      product_.resize(b_.size());
      squares_ = recompute_residual(a_, b_, x_, product_, r_.data(), width_);
    } else {
      controls_[0].project_onto_range(r_);
    }
    largest_squares_ = squares_;
    return std::ranges::equal(squares_, before,
                              [](double now, double old) { return now <= 1.25 * old; });
  }

  /// Polak and Ribiere's form, which tolerates a preconditioner that is symmetric only to a float's
  /// precision.
  PerLane<> next_betas() {
    const auto dots = pass([z = z_.data(), r = r_.data(), q = q_.data()](auto i, int) {
      return std::array{double{z[i]} * r[i], double{z[i]} * q[i]};
    });
    PerLane<> beta{};
    for (int v = 0; v < width_; ++v) {
      if (active_[v] && results_[v].iterations > 0) {
        beta[v] = -alphas_[v].back() * dots[1][v] / rho_[v];
        betas_[v].push_back(dots[0][v] / rho_[v]);
      }
      rho_[v] = dots[0][v];
    }
    return beta;
  }

  void choose_alphas(const PerLane<>& curvature) {
    for (int v = 0; v < width_; ++v) {
      if (!active_[v]) continue;
      const double alpha = static_cast<Real>(rho_[v] / curvature[v]);
      if (std::isfinite(alpha) && alpha > 0 && (betas_[v].empty() || betas_[v].back() > 0)) {
        alphas_[v].push_back(alpha_[v] = alpha);
      } else {
        results_[v].stop = KrylovStop::breakdown;
        active_[v] = false;
      }
    }
  }

  /// The step of x that is due, which waits for a pass that reads p anyway.
  auto due_step() {
    return [alpha = repeated<double>(std::exchange(alpha_, {}), width_, unit_), x = x_.data(),
            p = p_.data()](std::size_t i, int lane) {
      const double step = alpha[lane] * p[i];
      x[i] += alpha[lane] != 0 ? step : 0.0;
      return no_sums;
    };
  }
  void take_step() { pass(due_step()); }
  void advance(const PerLane<>& betas) {
    pass([step = due_step(), beta = repeated<Real>(betas, width_), z = z_.data(), p = p_.data()](
             auto i, int lane) {
      step(i, lane);
      p[i] = z[i] + beta[lane] * p[i];
      return no_sums;
    });
  }

  OperatorOn<Real>& a_;
  OperatorOn<Real>& m_;
  Vector b_;
  Vector x_;
  Controls controls_;
  int width_ = count_of(controls_);
  double unit_ = 1;
  std::conditional_t<in_float, Buffer<float>, Vector> r_;
  Buffer<Real> z_;
  Buffer<Real> p_;
  Buffer<Real> q_;
  Buffer<double> product_;
  PerLane<> alpha_{};  ///< of the step that is due
};

}  // namespace

KrylovResults cg(Operator& a, Operator& m, Vector b, Vector x, Controls controls) {
  return ConjugateGradients<double>(a, m, b, x, controls).run();
}

KrylovResults cg_in_float(FloatOperator& a, FloatOperator& m, Vector b, Vector x,
                          Controls controls) {
  return ConjugateGradients<float>(a, m, b, x, controls).run();
}

}  // namespace acmg
