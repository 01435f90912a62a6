#pragma once

#include <limits>
#include <string>
#include <utility>
#include <vector>

namespace acmg {

/// Named facts in words, such as {"symmetry", "symmetric"}.
using Facts = std::vector<std::pair<std::string, std::string>>;

inline constexpr double not_measured = std::numeric_limits<double>::quiet_NaN();

}  // namespace acmg
