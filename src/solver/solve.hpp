#pragma once

#include "solver/reserve.hpp"
#include "solver/statistics.hpp"

namespace acmg {

/// The Krylov method that the options come to for this preconditioner.
KrylovMethod choose_krylov(const Preconditioner& preconditioner, const Options& options);

struct SolveRecord {
  bool converged = true;
  bool is_direct = false;
  KrylovMethod krylov = KrylovMethod::automatic;
  std::vector<double> residuals;  ///< of the right-hand side that took longest
  double relative_residual = 0;   ///< the largest
  double condition_number = not_measured;
  double cycle_seconds = not_measured;
  std::vector<std::string> warnings;
  std::string advice;
};

/// Solves for `count` right-hand sides stored one after another. x changes only on return.
SolveRecord solve_systems(Preconditioner& own, Reserve& reserve, const Options& options,
                          const Log& log, ConstVector b, Vector x, Index count);

}  // namespace acmg
