#include <cmath>

#include "krylov/interleaved.hpp"
#include "krylov/krylov.hpp"
#include "linalg/vectors.hpp"

namespace acmg {

KrylovResult stationary(Operator& a, Operator& m, ConstVector b, Vector x,
                        const KrylovControl& control) {
  // A cycle that contracts the energy may still raise the residual's 2-norm for a while.
  constexpr double divergent_growth = 1e6;
  constexpr int patience = 50;

  Buffer<double> r(b.begin(), b.end());
  Buffer<double> correction(b.size());
  const double b_norm = norm(b);
  double r_norm = b_norm;
  double least = INFINITY;
  int least_at = 0;
  KrylovResult result;
  BestIterate best(b_norm);
  const auto give_up = [&](KrylovStop reason) {
    best.restore(x);
    return KrylovResult{reason, result.iterations};
  };
  while (!(r_norm <= control.target)) {
    best.offer(x, r_norm);
    if (!control.allows_more_than(result.iterations)) return give_up(KrylovStop::iteration_limit);
    if (result.iterations - least_at >= patience) return give_up(KrylovStop::stagnation);
    m.apply(r, correction);
    if (!std::isfinite(max_norm(correction)) || !(r_norm <= divergent_growth * b_norm))
      return give_up(KrylovStop::breakdown);
    add_scaled(1, correction, x);
    recompute_residual(a, b, x, r, r.data(), 1);
    r_norm = norm(r);
    record_iteration(control, r_norm, result);
    if (r_norm < least) {
      least = r_norm;
      least_at = result.iterations;
    }
  }
  return {KrylovStop::converged, result.iterations};
}

}  // namespace acmg
