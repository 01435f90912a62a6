// The words and tables that the text and the HTML report share, and their layout for a terminal.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "solver/statistics.hpp"

namespace acmg {

/// Rows of cells; the first holds the headings.
using Cells = std::vector<std::vector<std::string>>;

/// 1234567 as "1,234,567".
std::string with_commas(std::int64_t count);

/// Three digits, in seconds or milliseconds.
std::string duration(double seconds);

/// "block_size" as "block size".
std::string with_spaces(std::string name);

/// Empty where no fact has that name.
std::string fact_named(const Facts& facts, std::string_view name);

/// Such as "Converged in 12 iterations".
std::string outcome(const Statistics& statistics);

/// The residual, the times, the complexities, and what else was measured.
Facts key_figures(const Statistics& statistics);

Cells level_table(const Statistics& statistics);

/// `lead`, then `text` broken at spaces into lines that are indented as far as `lead` is long.
std::string wrapped(std::string_view lead, std::string_view text);

/// A line for each fact, with the values aligned.
std::string text_list(const Facts& facts);

/// With right-aligned columns.
std::string text_table(const Cells& cells);

}  // namespace acmg
