#include "tools/report/text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "tools/report/report.hpp"

namespace acmg {
namespace {

std::string titled(const char* title, const std::string& body) {
  return body.empty() ? "" : fmt::format("\n{}\n{}", title, body);
}

bool is_nothing(std::string_view value) {
  return value == "false" || value == "none";
}

/// The tolerance of a solve, and the options that are not at their defaults. An `auto` that came to
/// nothing counts as its default.
Facts options_that_matter(const Statistics& statistics, const Facts& defaults) {
  Facts options = statistics.options;
  std::erase_if(options, [&](const auto& option) {
    if (option.first == "tolerance") return !statistics.solved;
    const std::string usual = fact_named(defaults, option.first);
    return option.second == usual || (usual == "auto" && is_nothing(option.second));
  });
  return options;
}

std::string option_paragraph(const Facts& options) {
  std::string words;
  for (const auto& [name, value] : options) words += fmt::format("{}={} ", name, value);
  return words.empty() ? "" : wrapped("  ", words);
}

/// Without what came to nothing, and what the `options` tell already.
Facts plan_that_matters(const Statistics& statistics, const Facts& options) {
  const bool is_factored = statistics.direct && statistics.levels.size() == 1;
  Facts plan = statistics.plan;
  std::erase_if(plan, [&](const auto& fact) {
    return is_nothing(fact.second) || std::ranges::count(options, fact) > 0 ||
           (is_factored && (fact.first == "smoother" || fact.first == "sweeps"));
  });
  if (is_factored) plan.emplace_back("method", "a sparse factorization");
  return plan;
}

}  // namespace

std::string wrapped(std::string_view lead, std::string_view text) {
  constexpr std::size_t line_width = 96;
  const std::size_t room = std::max(line_width, lead.size() + line_width / 2) - lead.size();
  while (text.ends_with(' ')) text.remove_suffix(1);
  std::string lines(lead);
  while (text.size() > room) {
    std::size_t space = text.rfind(' ', room);
    if (space == std::string_view::npos) space = text.find(' ');
    if (space == std::string_view::npos) break;
    lines.append(text.substr(0, space)).append("\n").append(lead.size(), ' ');
    text.remove_prefix(space + 1);
  }
  return lines.append(text).append("\n");
}

std::string text_list(const Facts& facts) {
  std::size_t width = 0;
  for (const auto& fact : facts) width = std::max(width, fact.first.size());
  std::string text;
  for (const auto& [name, value] : facts) {
    text += wrapped(fmt::format("  {:{}}  ", with_spaces(name), width), value);
  }
  return text;
}

std::string text_table(const Cells& cells) {
  std::vector<std::size_t> widths;
  for (const auto& row : cells) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t j = 0; j < row.size(); ++j) widths[j] = std::max(widths[j], row[j].size());
  }
  std::string text;
  for (const auto& row : cells) {
    for (std::size_t j = 0; j < row.size(); ++j) text += fmt::format("  {:>{}}", row[j], widths[j]);
    text += '\n';
  }
  return text;
}

std::string text_report(const Statistics& statistics, const Facts& defaults) {
  std::string warnings;
  for (const std::string& warning : statistics.warnings) warnings += wrapped("  - ", warning);
  const Facts options = options_that_matter(statistics, defaults);
  const Facts plan = plan_that_matters(statistics, options);
  const std::string text =
      titled(outcome(statistics).c_str(), text_list(key_figures(statistics))) +
      titled("Advice", statistics.advice.empty() ? "" : wrapped("  ", statistics.advice)) +
      titled("Warnings", warnings) + titled("Composite mesh", text_list(statistics.composite)) +
      titled("Detected", text_list(statistics.detected)) + titled("Plan", text_list(plan)) +
      titled("Options used", option_paragraph(options)) +
      titled("Levels", text_table(level_table(statistics)));
  return text.substr(1);
}

}  // namespace acmg
