#pragma once

#include "multigrid/cycle.hpp"
#include "transform/system_transform.hpp"

namespace acmg {

/// The iterations that a load with both a smooth and a rough part would take to 1e-8, as the first
/// few of them show. Infinite after a breakdown.
double probe_iterations(Cycle& cycle, const SystemTransform& transform, const Log& log);

}  // namespace acmg
