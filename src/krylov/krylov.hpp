// Right-preconditioned iterations for A x = b. In each, x is zero on entry and finite on return.
#pragma once

#include <functional>

#include "core/facts.hpp"
#include "core/operator.hpp"

namespace acmg {

struct KrylovControl {
  double target = 0;  ///< for the residual's 2-norm, absolute
  int max_iterations = 0;
  int restart = 0;                                         ///< of GMRES
  std::function<void(double residual_norm)> on_iteration;  ///< may be empty, and may throw
  /// Whether GMRES may round the results of M, as costs nothing where M itself runs in float.
  bool directions_in_float = false;
  /// For a singular A: takes from CG's residual what rounding has left outside the range, on which
  /// it would diverge. May be empty.
  std::function<void(Vector)> project_onto_range = {};
};

enum class KrylovStop { converged, iteration_limit, breakdown, stagnation };

struct KrylovResult {
  KrylovStop stop = KrylovStop::iteration_limit;
  int iterations = 0;
  double condition_number = not_measured;  ///< of M A; only CG gives it
};

/// Flexible, so M need be linear only roughly.
KrylovResult gmres(Operator& a, Operator& m, ConstVector b, Vector x, const KrylovControl& control);

/// An iteration applies M twice.
KrylovResult bicgstab(Operator& a, Operator& m, ConstVector b, Vector x,
                      const KrylovControl& control);

/// x += M (b - A x), over and over. Divergence is a breakdown.
KrylovResult stationary(Operator& a, Operator& m, ConstVector b, Vector x,
                        const KrylovControl& control);

/// Counts an iteration, and tells the listener.
inline void record_iteration(const KrylovControl& control, double residual_norm,
                             KrylovResult& result) {
  ++result.iterations;
  if (control.on_iteration) control.on_iteration(residual_norm);
}

}  // namespace acmg
