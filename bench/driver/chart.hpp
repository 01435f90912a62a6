#pragma once

#include <array>
#include <string>
#include <vector>

namespace acmg::bench {

struct ChartRow {
  std::string name;
  std::array<double, 3> seconds;  ///< acmg; the best peer reordered, and in the mesher's numbering
};

/// Bars of setup plus solve, as a self-contained SVG image.
std::string speed_chart(const std::vector<ChartRow>& rows);

}  // namespace acmg::bench
