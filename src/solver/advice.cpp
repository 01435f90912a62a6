#include "solver/advice.hpp"

namespace acmg {

std::string advise(const Preconditioner& preconditioner, const Options& options,
                   KrylovMethod krylov, const Refinement& system) {
  const double reached = system.history().back();
  const double floor = system.rounding_floor();
  if (system.outcome() != Outcome::iteration_limit && reached < 10 * floor) {
    return fmt::format(
        "rounding stopped the relative residual at {:.1e}, above the tolerance of {:.1e}; the "
        "solution is as good as double precision allows, so ask for {:.0e} or more",
        reached, options.tolerance, 2 * reached);
  }
  if (system.outcome() == Outcome::iteration_limit) {
    return fmt::format(
        "the relative residual is {:.1e} after the limit of {} iterations; raise max_iterations",
        reached, options.max_iterations);
  }
  if (krylov == KrylovMethod::cg) {
    return fmt::format("CG broke down because the matrix is not {}; use krylov=gmres",
                       preconditioner.hierarchy().symmetric ? "definite" : "symmetric");
  }
  return fmt::format(
      "the iteration stalled at a relative residual of {:.1e}; the matrix may be singular or "
      "indefinite",
      reached);
}

}  // namespace acmg
