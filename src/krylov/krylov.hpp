// Right-preconditioned iterations for A x = b. In each, x is zero on entry, and on return the
// iterate with the least residual, or CG's last.
#pragma once

#include <array>
#include <functional>

#include "core/facts.hpp"
#include "core/operator.hpp"

namespace acmg {

struct KrylovControl {
  double target = 0;  ///< for the residual's 2-norm, absolute
  int max_iterations = 0;
  int restart = 0;                                         ///< of GMRES
  std::function<void(double residual_norm)> on_iteration;  ///< may be empty, and may throw
  /// For a singular A: takes from CG's residual what rounding has left outside the range, on which
  /// it would diverge. May be empty.
  std::function<void(Vector)> project_onto_range = {};
  std::function<bool()> gives_up = {};  ///< whether to stop as at the limit; may be empty
  /// Whether CG too returns its least residual, rather than its least error in energy.
  bool wants_least_residual = false;
  /// Whether GMRES restarts after any quick gain. That adds about an iteration to 40, and
  /// spares them a basis that costs as much as their preconditioner.
  bool restarts_early = false;

  [[nodiscard]] bool allows_more_than(int iterations) const {
    return iterations < max_iterations && !(gives_up && gives_up());
  }
};

enum class KrylovStop { converged, iteration_limit, breakdown, stagnation };

struct KrylovResult {
  KrylovStop stop = KrylovStop::iteration_limit;
  int iterations = 0;
  double condition_number = not_measured;  ///< of M A; only CG gives it
};

/// Flexible, so M need be linear only roughly.
KrylovResult gmres(Operator& a, Operator& m, ConstVector b, Vector x, const KrylovControl& control);

/// For as many interleaved systems as there are controls: 1 or batch_width.
using Controls = std::span<const KrylovControl>;
using KrylovResults = std::array<KrylovResult, batch_width>;

/// Conjugate gradients, for a matrix and a preconditioner that are definite, of either sign. It
/// keeps its residual in b.
KrylovResults cg(Operator& a, Operator& m, Vector b, Vector x, Controls controls);

/// These keep all their vectors but x in float, and now and then compute the residual in double.
/// Each b has a norm of about 1, or is zero, and may be overwritten.
KrylovResults cg_in_float(FloatOperator& a, FloatOperator& m, Vector b, Vector x,
                          Controls controls);
KrylovResults gmres_in_float(FloatOperator& a, FloatOperator& m, Vector b, Vector x,
                             Controls controls);

/// For a symmetric matrix, and a preconditioner that is definite. Returns its last iterate.
KrylovResult minres(Operator& a, Operator& m, ConstVector b, Vector x,
                    const KrylovControl& control);

/// An iteration applies M twice.
KrylovResult bicgstab(Operator& a, Operator& m, ConstVector b, Vector x,
                      const KrylovControl& control);

/// x += M (b - A x), over and over. Divergence is a breakdown.
KrylovResult stationary(Operator& a, Operator& m, ConstVector b, Vector x,
                        const KrylovControl& control);

/// For a method whose residual may rise.
class BestIterate {
 public:
  explicit BestIterate(double first_norm) : norm_(first_norm) {}

  void offer(ConstVector x, double norm) {
    if (!(norm < norm_)) return;
    x_.assign(x.begin(), x.end());
    norm_ = norm;
  }
  void restore(Vector x) const {
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = x_.empty() ? 0 : x_[i];
  }

 private:
  Buffer<double> x_;  ///< empty for the first, which is zero
  double norm_;
};

/// Counts an iteration, and tells the listener.
inline void record_iteration(const KrylovControl& control, double residual_norm,
                             KrylovResult& result) {
  ++result.iterations;
  if (control.on_iteration) control.on_iteration(residual_norm);
}

}  // namespace acmg
