#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "krylov/basis.hpp"
#include "krylov/krylov.hpp"
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

/// A vector with less than this share outside a space lies in it, as far as rounding can tell.
constexpr double dependent_share = 1e-13;

/// The y that minimises |norm e_1 - H y|, for a Hessenberg matrix H that grows by columns.
class LeastSquares {
 public:
  explicit LeastSquares(double norm) : right_side_{norm} {}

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

class Gmres {
 public:
  Gmres(Operator& a, Operator& m, Index rows, const KrylovControl& control)
      : a_(a), m_(m), control_(control), basis_(rows), work_(rows) {}

  KrylovResult solve(ConstVector b, Vector x) {
    constexpr double least_progress = 0.999;
    ConstVector r = b;
    double r_norm = norm(b);
    while (!(r_norm <= control_.target)) {
      if (result_.iterations >= control_.max_iterations) return stop(KrylovStop::iteration_limit);
      const LeastSquares best = search(r, r_norm);
      if (!correct(best.solution(), x)) return stop(KrylovStop::breakdown);
      if (best.residual_norm() <= control_.target) break;
      residual(a_, b, x, work_);
      r = work_;
      const double before = std::exchange(r_norm, norm(r));
      if (r_norm > least_progress * before && result_.iterations < control_.max_iterations) {
        return stop(KrylovStop::stagnation);
      }
    }
    return stop(KrylovStop::converged);
  }

 private:
  KrylovResult stop(KrylovStop reason) {
    result_.stop = reason;
    return result_;
  }

  /// Arnoldi's process, up to the next restart.
  LeastSquares search(ConstVector r, double r_norm) {
    LeastSquares best(r_norm);
    basis_.restart(r, r_norm);
    const int steps =
        std::min(std::max(control_.restart, 1), control_.max_iterations - result_.iterations);
    for (int step = 0; step < steps && best.residual_norm() > control_.target; ++step) {
      a_.apply(next_direction(step), basis_.candidate());
      if (!best.add(basis_.extend())) break;
      record_iteration(control_, best.residual_norm(), result_);
      if (basis_.last_length() < dependent_share) break;
    }
    return best;
  }

  /// M times the last vector of the basis, as it is stored.
  ConstVector next_direction(Index step) {
    if (!control_.directions_in_float) {
      if (count_of(directions_) == step) directions_.emplace_back(work_.size());
      m_.apply(basis_.last(), directions_[step]);
      return directions_[step];
    }
    if (count_of(rounded_directions_) == step) rounded_directions_.emplace_back(work_.size());
    m_.apply(basis_.last(), work_);
    // Any multiple of a direction will do, and a power of two loses no digit.
    const double scale = std::ldexp(1.0, -std::clamp(std::ilogb(max_norm(work_)), -1000, 1000));
    parallel_for(count_of(work_),
                 [=, rounded = rounded_directions_[step].data(), z = work_.data()](Index i) {
                   z[i] = rounded[i] = static_cast<float>(scale * z[i]);
                 });
    return work_;
  }

  bool correct(ConstVector weights, Vector x) {
    fill(work_, 0);
    control_.directions_in_float ? combine<float>(rounded_directions_, weights, 1, work_)
                                 : combine<double>(directions_, weights, 1, work_);
    if (weights.empty() || !std::isfinite(max_norm(work_))) return false;
    add_scaled(1, work_, x);
    return true;
  }

  Operator& a_;
  Operator& m_;
  const KrylovControl& control_;
  OrthogonalBasis basis_;
  std::vector<Buffer<double>> directions_;  ///< M times each vector of the basis
  std::vector<Buffer<float>> rounded_directions_;
  Buffer<double> work_;
  KrylovResult result_;
};

}  // namespace

KrylovResult gmres(Operator& a, Operator& m, ConstVector b, Vector x,
                   const KrylovControl& control) {
  return Gmres(a, m, count_of(b), control).solve(b, x);
}

}  // namespace acmg
