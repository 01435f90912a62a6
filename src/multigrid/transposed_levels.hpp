#pragma once

#include <span>
#include <vector>

#include "multigrid/level.hpp"

namespace acmg {

/// The levels of the transposed cycle: every map is transposed, and down and up change places.
std::vector<Level> transpose_levels(std::span<const Level> levels);

}  // namespace acmg
