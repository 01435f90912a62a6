#pragma once

#include "multigrid/cycle.hpp"
#include "solver/preconditioner.hpp"

namespace acmg {

/// The iterations that a load with both a smooth and a rough part would take to 1e-8, as the first
/// few of them show. Infinite after a breakdown.
double probe_iterations(Preconditioner& preconditioner, const Log& log);

}  // namespace acmg
