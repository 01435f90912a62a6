#pragma once

#include "multigrid/hierarchy.hpp"

namespace acmg {

/// Gives each level the smoother that the options name. The levels must then stay where they are.
void attach_smoothers(Hierarchy& hierarchy, const Options& options);

}  // namespace acmg
