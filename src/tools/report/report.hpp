#pragma once

#include <string>
#include <string_view>

#include "solver/statistics.hpp"

namespace acmg {

/// For a person: the last solve, advice and warnings, what was detected and used, and the levels.
/// It lists no option that is at its default.
std::string text_report(const Statistics& statistics, const Facts& defaults);

/// One JSON object. What was not measured, or is not finite, is null.
std::string json_report(const Statistics& statistics);

/// The inverse of json_report(), for programs on the far side of the C interface.
Statistics statistics_from_json(std::string_view json);

}  // namespace acmg
