#pragma once

#include "core/types.hpp"

namespace acmg {

/// The iterations that would bring a residual down to `goal`, at the rate of the latest half of its
/// history. Very many if it has stalled.
double iterations_to_go(ConstVector history, double goal);

}  // namespace acmg
