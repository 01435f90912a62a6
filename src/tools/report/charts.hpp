// The charts of the HTML report. They take their colours and fonts from the page.
#pragma once

#include <string>
#include <string_view>

#include "solver/statistics.hpp"

namespace acmg {

/// Any bytes as text for HTML or SVG, in an element or a quoted attribute.
std::string escape_markup(std::string_view text);

/// The residuals on a logarithmic axis, with a line at the tolerance.
std::string residual_chart(const Statistics& statistics);

/// A bar for each phase of the setup, and one for the solve.
std::string time_chart(const Statistics& statistics);

}  // namespace acmg
