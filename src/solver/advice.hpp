#pragma once

#include <string>

#include "solver/defect_correction.hpp"

namespace acmg {

/// How a solve was tried in the end, and what came to light on the way.
struct Attempt {
  KrylovMethod krylov = KrylovMethod::automatic;
  bool found_indefinite = false;
  std::string direct_refusal;  ///< why it was not factored, if that was looked into
};

/// What a caller should know of a solve that has converged; mostly nothing.
std::string caveat(const Options& options, const DefectCorrection& system);

/// What was measured in a failed solve, and what to try.
std::string advise(const Preconditioner& preconditioner, const Options& options,
                   const Attempt& attempt, const DefectCorrection& system);

}  // namespace acmg
