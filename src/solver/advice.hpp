#pragma once

#include <string>

#include "solver/defect_correction.hpp"

namespace acmg {

/// How a solve was tried in the end, and what came to light on the way.
struct Attempt {
  KrylovMethod krylov = KrylovMethod::automatic;
  bool found_indefinite = false;
};

/// The likely cause of a failed solve, and what to try.
std::string advise(const Preconditioner& preconditioner, const Options& options,
                   const Attempt& attempt, const DefectCorrection& system);

}  // namespace acmg
