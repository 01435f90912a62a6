#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tools/report/text.hpp"

namespace acmg {

std::string with_commas(std::int64_t count) {
  return fmt::format("{}", fmt::group_digits(count));
}

std::string duration(double seconds) {
  if (seconds < 0.9995) return fmt::format("{:.3g} ms", 1000 * seconds);
  return seconds < 100 ? fmt::format("{:.3g} s", seconds) : fmt::format("{:.0f} s", seconds);
}

std::string with_spaces(std::string name) {
  std::ranges::replace(name, '_', ' ');
  return name;
}

std::string fact_named(const Facts& facts, std::string_view name) {
  const auto found = std::ranges::find(facts, name, &Facts::value_type::first);
  return found == facts.end() ? "" : found->second;
}

std::string outcome(const Statistics& statistics) {
  if (!statistics.solved) return "Set up, with no solve yet";
  return fmt::format("{} {} iteration{}",
                     statistics.converged ? "Converged in" : "Not converged after",
                     statistics.iterations, statistics.iterations == 1 ? "" : "s");
}

Facts key_figures(const Statistics& statistics) {
  Facts figures;
  if (statistics.solved) {
    figures.emplace_back("relative residual", fmt::format("{:.2e}", statistics.relative_residual));
  }
  figures.emplace_back("setup", duration(statistics.setup_seconds));
  if (statistics.solved) figures.emplace_back("solve", duration(statistics.solve_seconds));
  figures.emplace_back("operator complexity",
                       fmt::format("{:.2f}", statistics.operator_complexity));
  figures.emplace_back("grid complexity", fmt::format("{:.2f}", statistics.grid_complexity));
  figures.emplace_back("peak bytes", with_commas(statistics.peak_bytes));
  if (!std::isnan(statistics.condition_number)) {
    figures.emplace_back("condition number", fmt::format("{:.3g}", statistics.condition_number));
  }
  if (!std::isnan(statistics.contraction)) {
    figures.emplace_back("contraction", fmt::format("{:.3g}", statistics.contraction));
  }
  return figures;
}

Cells level_table(const Statistics& statistics) {
  const auto per_row = [](std::int64_t entries, std::int64_t rows) {
    if (entries == 0 || rows == 0) return std::string("-");
    return fmt::format("{:.1f}", static_cast<double>(entries) / static_cast<double>(rows));
  };
  Cells cells{{"level", "rows", "nonzeros", "per row", "block", "macroelements", "P per row"}};
  for (const LevelSummary& level : statistics.levels) {
    cells.push_back({std::to_string(cells.size() - 1), with_commas(level.rows),
                     with_commas(level.nonzeros), per_row(level.nonzeros, level.rows),
                     std::to_string(level.block_size),
                     level.macroelements > 0 ? with_commas(level.macroelements) : "-",
                     per_row(level.prolongation_nonzeros, level.rows)});
  }
  return cells;
}

}  // namespace acmg
