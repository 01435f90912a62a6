#pragma once

#include <string>
#include <string_view>

#include "solver/statistics.hpp"

namespace acmg {

/// The levels, what was detected and used, the last solve, warnings and advice, for a person.
std::string text_report(const Statistics& statistics);

/// One JSON object. What was not measured, or is not finite, is null.
std::string json_report(const Statistics& statistics);

/// The inverse of json_report(), for programs on the far side of the C interface.
Statistics statistics_from_json(std::string_view json);

}  // namespace acmg
