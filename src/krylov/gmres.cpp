#include <algorithm>
#include <cmath>

#include "krylov/basis.hpp"
#include "krylov/krylov.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

/// A vector with less than this share outside a space lies in it, as far as rounding can tell.
constexpr double dependent_share = 1e-13;

/// The y that minimises |norm e_1 - H y|, for a Hessenberg matrix H that grows by columns.
class LeastSquares {
 public:
  explicit LeastSquares(double norm = 0) : right_side_{norm} {}

  /// Refuses a column that is not finite or depends on the earlier ones.
  bool add(std::vector<double> column) {
    const double size = norm(column);
    const std::size_t last = columns_.size();
    for (std::size_t i = 0; i < last; ++i) rotations_[i].turn(column[i], column[i + 1]);
    const double pivot = std::hypot(column[last], column[last + 1]);
    if (!std::isfinite(size) || pivot <= dependent_share * size) return false;
    rotations_.push_back({column[last] / pivot, column[last + 1] / pivot});
    column[last] = pivot;
    columns_.push_back(std::move(column));
    right_side_.push_back(0);
    rotations_.back().turn(right_side_[last], right_side_[last + 1]);
    return true;
  }

  [[nodiscard]] double residual_norm() const { return std::abs(right_side_.back()); }

  [[nodiscard]] std::vector<double> solution() const {
    std::vector<double> y(right_side_.begin(), right_side_.end() - 1);
    for (Index j = count_of(y) - 1; j >= 0; --j) {
      y[j] /= columns_[j][j];
      for (Index i = 0; i < j; ++i) y[i] -= columns_[j][i] * y[j];
    }
    return y;
  }

 private:
  struct Rotation {
    double cosine;
    double sine;
    void turn(double& x, double& y) const {
      const double turned = cosine * x + sine * y;
      y = cosine * y - sine * x;
      x = turned;
    }
  };
  std::vector<Rotation> rotations_;
  std::vector<std::vector<double>> columns_;
  std::vector<double> right_side_;
};

template <class Real>
class Gmres {
 public:
  Gmres(OperatorOn<Real>& a, OperatorOn<Real>& m, std::size_t size, Controls controls)
      : a_(a), m_(m), controls_(controls), size_(size), work_(padded_vector<double>(size)) {}

  KrylovResults solve(ConstVector b, Vector x) {
    constexpr double least_progress = 0.999;
    ConstVector r = b;
    active_.fill(true);
    for (measure(r); std::count(active_.begin(), active_.begin() + width_, true) > 0;) {
      search(r);
      correct(x);
      for (int v = 0; v < width_; ++v) {
        if (best_[v].residual_norm() <= controls_[v].target) stop(v, KrylovStop::converged);
        if (in_float && best_[v].residual_norm() > goal_[v] && has_steps(v))
          stop(v, KrylovStop::stagnation);
      }
      if (std::count(active_.begin(), active_.begin() + width_, true) == 0) break;
      const Vector own = Vector(work_).first(size_);
      recompute_residual(a_, b, x, own, own.data(), width_);
      const PerLane<> before = norm_;
      const PerLane<> aimed_at = goal_;
      measure(r = own);
      for (int v = 0; v < width_; ++v) {
        // Fields in unlike units can cost the product in float most of its digits.
        const bool is_misled =
            in_float && controls_[v].restarts_early && norm_[v] > 5 * aimed_at[v];
        if (norm_[v] > least_progress * before[v] || is_misled) stop(v, KrylovStop::stagnation);
      }
    }
    return results_;
  }

 private:
  static constexpr bool in_float = std::is_same_v<Real, float>;

  void stop(int v, KrylovStop reason) {
    if (std::exchange(active_[v], false)) results_[v].stop = reason;
  }
  [[nodiscard]] bool has_steps(int v) const {
    return controls_[v].allows_more_than(results_[v].iterations);
  }

  [[nodiscard]] bool has_gained_quickly(int v, int step) const {
    constexpr int quick_steps = 11;
    constexpr double gain = 100;
    const double now = best_[v].residual_norm();
    return !in_float && controls_[v].restarts_early && step + 1 == quick_steps &&
           gain * now < norm_[v] && now > gain * controls_[v].target;
  }

  [[nodiscard]] double goal_in_float(int v) const {
    const double target = controls_[v].target;
    if (!controls_[v].restarts_early)
      return within_float(target, norm_[v]) ? target : float_reduction * norm_[v];
    // In equal stretches, so that the last is no stub.
    constexpr double most_gain = 500;
    const double stretches = std::ceil(std::log(norm_[v] / target) / std::log(most_gain));
    return stretches > 1 ? norm_[v] * std::pow(target / norm_[v], 1 / stretches) : target;
  }

  /// Such a rate needs a long basis, which no restart of floats may cut.
  [[nodiscard]] bool is_slow_for_float(int v, int step) const {
    const double rate = controls_[v].restarts_early ? 0.8 : 0.5;
    return in_float && best_[v].residual_norm() > 4 * norm_[v] * std::pow(rate, step);
  }

  void measure(ConstVector r) {
    const auto square = [r](auto i, int) { return std::array{r[i] * r[i]}; };
    norm_ = width_ == 1 ? PerLane<>{norm(r)} : pass_over(size_, width_, square)[0];
    for (int v = 0; v < width_; ++v) {
      if (width_ > 1) norm_[v] = std::sqrt(norm_[v]);
      const double target = controls_[v].target;
      if (norm_[v] <= target) stop(v, KrylovStop::converged);
      if (!has_steps(v)) stop(v, KrylovStop::iteration_limit);
      goal_[v] = in_float ? goal_in_float(v) : target;
    }
  }

  /// Arnoldi's process, up to the next restart.
  void search(ConstVector r) {
    PerLane<bool> searching{};
    for (int v = 0; v < width_; ++v) {
      best_[v] = LeastSquares(norm_[v]);
      searching[v] = active_[v];
    }
    basis_.restart(r, norm_);
    for (int step = 0;
         step < std::max(controls_[0].restart, 1) && std::ranges::count(searching, true) > 0;
         ++step) {
      if (count_of(directions_) == step) directions_.push_back(padded_vector<Real>(size_));
      apply(m_, basis_.last(), directions_[step]);
      apply(a_, directions_[step], basis_.candidate());
      PerLane<std::vector<double>> columns = basis_.extend();
      for (int v = 0; v < width_; ++v) {
        searching[v] = searching[v] && best_[v].add(std::move(columns[v]));
        if (!searching[v]) continue;
        record_iteration(controls_[v], best_[v].residual_norm(), results_[v]);
        searching[v] = best_[v].residual_norm() > goal_[v] && has_steps(v) &&
                       !is_slow_for_float(v, step) && !has_gained_quickly(v, step) &&
                       basis_.last_length()[v] >= dependent_share;
      }
    }
  }

  void apply(OperatorOn<Real>& map, const Buffer<Real>& in, Buffer<Real>& out) const {
    if constexpr (in_float) {
      map.apply(in, out);
    } else {
      map.apply(ConstVector(in).first(size_), Vector(out).first(size_));
    }
  }

  void correct(Vector x) {
    std::vector<PerLane<>> weights;
    for (int v = 0; v < width_; ++v) {
      const std::vector<double> y = best_[v].solution();
      if (y.empty()) stop(v, KrylovStop::breakdown);
      weights.resize(std::max(weights.size(), y.size()));
      for (std::size_t j = 0; j < y.size(); ++j) weights[j][v] = y[j];
    }
    PerLane<> unit;
    unit.fill(1);
    if constexpr (in_float) unit.fill(a_.unit());
    fill(work_, 0);
    combine<Real, double>(directions_.data(), weights, unit, work_, width_);
    if (std::isfinite(max_norm(work_))) return add_scaled(1, Vector(work_).first(size_), x);
    for (int v = 0; v < width_; ++v) stop(v, KrylovStop::breakdown);
  }

  OperatorOn<Real>& a_;
  OperatorOn<Real>& m_;
  Controls controls_;
  int width_ = count_of(controls_);
  std::size_t size_;
  OrthogonalBasis<Real> basis_{size_, width_};
  std::vector<Buffer<Real>> directions_;  ///< M times each vector of the basis
  Buffer<double> work_;
  PerLane<> norm_{};  ///< of the residual at the last restart
  PerLane<> goal_{};  ///< for it at the next
  PerLane<LeastSquares> best_;
  PerLane<bool> active_{};
  KrylovResults results_;
};

}  // namespace

KrylovResult gmres(Operator& a, Operator& m, ConstVector b, Vector x,
                   const KrylovControl& control) {
  return Gmres<double>(a, m, b.size(), {&control, 1}).solve(b, x)[0];
}

KrylovResults gmres_in_float(FloatOperator& a, FloatOperator& m, Vector b, Vector x,
                             Controls controls) {
  return Gmres<float>(a, m, b.size(), controls).solve(b, x);
}

}  // namespace acmg
