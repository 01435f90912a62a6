#pragma once

#include <cstdint>

#include "core/facts.hpp"
#include "core/stopwatch.hpp"

namespace acmg {

struct LevelSummary {
  std::int64_t rows = 0;
  std::int64_t nonzeros = 0;
  int block_size = 1;
  std::int64_t macroelements = 0;  ///< 0 on the coarsest level
  std::int64_t prolongation_nonzeros = 0;
};

/// What a setup found and chose, and how the last solve went. Every report is made from this.
struct Statistics {
  Facts options;   ///< every option, with `auto` replaced by what was used
  Facts detected;  ///< what setup found in the system
  Facts plan;      ///< what it chose to do
  std::vector<LevelSummary> levels;
  double operator_complexity = 1;
  double grid_complexity = 1;
  double cycle_bytes = 0;       ///< matrix and vector bytes that one cycle must move
  std::int64_t peak_bytes = 0;  ///< the most held since the last setup began
  double setup_seconds = 0;     ///< of the last setup or update
  std::vector<Phase> setup_phases;
  double contraction = not_measured;  ///< of one cycle, in the energy norm

  bool direct = false;  ///< whether the matrix is factored, by the setup or for the last solve
  bool solved = false;
  bool converged = false;
  int iterations = 0;  ///< with several right-hand sides, this and the residual are the worst one's
  double relative_residual = not_measured;
  std::vector<double> residuals;  ///< relative, from the initial guess on
  double solve_seconds = 0;
  double cycle_seconds = not_measured;     ///< the mean of one application of the preconditioner
  double condition_number = not_measured;  ///< of the preconditioned matrix, from CG's coefficients

  Facts composite;  ///< after a composite solve: the form, the reason for it, alpha
  std::vector<std::string> warnings;
  std::string advice;  ///< after a failed solve: the likely cause and what to try
};

}  // namespace acmg
