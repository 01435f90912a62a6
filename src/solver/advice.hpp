#pragma once

#include <string>

#include "solver/refinement.hpp"

namespace acmg {

/// The likely cause of a failed solve, and what to try.
std::string advise(const Preconditioner& preconditioner, const Options& options,
                   KrylovMethod krylov, const Refinement& system);

}  // namespace acmg
