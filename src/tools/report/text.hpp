// Layout for a terminal.
#pragma once

#include <string>
#include <string_view>

#include "tools/report/wording.hpp"

namespace acmg {

/// `lead`, then `text` broken at spaces into lines that are indented as far as `lead` is long.
std::string wrapped(std::string_view lead, std::string_view text);

/// A line for each fact, with the values aligned.
std::string text_list(const Facts& facts);

/// With right-aligned columns.
std::string text_table(const Cells& cells);

}  // namespace acmg
