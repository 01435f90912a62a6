#include "tools/report/charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/types.hpp"
#include "tools/io/numbers.hpp"
#include "tools/report/json.hpp"
#include "tools/report/text.hpp"

namespace acmg {
namespace {

constexpr int chart_width = 420;

std::string chart_frame(const char* label, int height, const std::string& body) {
  return fmt::format(R"(<svg viewBox="0 0 {} {}" role="img" aria-label="{}">{}</svg>)", chart_width,
                     height, label, body);
}

std::string chart_text(double x, double y, const char* anchor, std::string_view text) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", x, y, anchor,
                     escape_markup(text));
}

/// The least of 1, 2, 5, 10, 20, ... that cuts `span` into at most eight steps.
int tick_step(int span) {
  for (int power = 1;; power *= 10) {
    for (const int step : {power, 2 * power, 5 * power}) {
      if (span / step <= 8) return step;
    }
  }
}

/// Iterations across, and decades of the residual up.
struct ResidualAxes {
  static constexpr int left = 54;
  static constexpr int right = chart_width - 14;
  static constexpr int top = 12;
  static constexpr int bottom = 232;

  int iterations = 1;
  int lowest = -1;
  int highest = 0;

  void include(double residual) {
    if (!(residual > 0) || !std::isfinite(residual)) return;
    lowest = std::min(lowest, static_cast<int>(std::floor(std::log10(residual))));
    highest = std::max(highest, static_cast<int>(std::ceil(std::log10(residual))));
  }
  [[nodiscard]] double x(int iteration) const {
    return left + (right - left) * static_cast<double>(iteration) / iterations;
  }
  [[nodiscard]] double y(double decade) const {
    return bottom - (bottom - top) * std::clamp((decade - lowest) / (highest - lowest), 0.0, 1.0);
  }
  [[nodiscard]] std::string rule(const char* style, double decade) const {
    return fmt::format(R"(<path class="{}" d="M{} {:.1f}H{}"/>)", style, left, y(decade), right);
  }
  [[nodiscard]] std::string grid() const {
    std::string svg;
    for (int decade = highest; decade >= lowest; decade -= tick_step(highest - lowest)) {
      svg += rule("grid", decade) + chart_text(left - 6, y(decade) + 4, "end",
                                               decade == 0 ? "1" : fmt::format("1e{}", decade));
    }
    for (int k = 0; k <= iterations; k += tick_step(iterations)) {
      svg += chart_text(x(k), bottom + 18, "middle", std::to_string(k));
    }
    return svg + chart_text((left + right) / 2.0, bottom + 36, "middle", "iteration");
  }
};

}  // namespace

std::string escape_markup(std::string_view text) {
  constexpr std::string_view special = "<>&\"'";
  constexpr std::array entities{"&lt;", "&gt;", "&amp;", "&quot;", "&#39;"};
  std::string escaped;
  for (const char c : valid_utf8(text)) {
    if (const std::size_t k = special.find(c); k != std::string_view::npos) {
      escaped += entities[k];
    } else {
      escaped += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    }
  }
  return escaped;
}

std::string residual_chart(const Statistics& statistics) {
  const std::vector<double>& residuals = statistics.residuals;
  const double tolerance = parse_real(fact_named(statistics.options, "tolerance")).value_or(0);
  ResidualAxes axes{std::max(count_of(residuals) - 1, 1)};
  axes.include(tolerance);
  for (const double residual : residuals) axes.include(residual);

  std::string body = axes.grid();
  if (tolerance > 0) {
    const double decade = std::log10(tolerance);
    body += axes.rule("tolerance", decade) +
            chart_text(ResidualAxes::left + 4, axes.y(decade) - 5, "start", "tolerance");
  }
  std::string line;
  for (int k = 0; k < count_of(residuals); k += 1 + count_of(residuals) / 2000) {
    if (!std::isfinite(residuals[k])) continue;
    const double x = axes.x(k);
    const double y = axes.y(std::log10(residuals[k]));
    line += fmt::format("{:.1f},{:.1f} ", x, y);
    if (residuals.size() > 60) continue;
    body += fmt::format(R"(<circle class="mark" cx="{:.1f}" cy="{:.1f}" r="3">)"
                        "<title>{}: {:.2e}</title></circle>",
                        x, y, k, residuals[k]);
  }
  body += fmt::format(R"(<polyline class="curve" points="{}"/>)", line);
  return chart_frame("Relative residual at each iteration", ResidualAxes::bottom + 42, body);
}

std::string time_chart(const Statistics& statistics) {
  constexpr int left = 150;
  constexpr int longest_bar = chart_width - left - 88;
  constexpr int row_height = 24;
  std::vector<Phase> phases = statistics.setup_phases;
  double rest = statistics.setup_seconds;
  for (const Phase& phase : phases) rest -= phase.seconds;
  if (rest > 0.02 * statistics.setup_seconds) phases.push_back({"other setup", rest});
  phases.push_back({"solve", statistics.solve_seconds});
  const double longest = std::max(std::ranges::max(phases, {}, &Phase::seconds).seconds, 1e-9);

  std::string body;
  int y = 4;
  for (const Phase& phase : phases) {
    const double length = std::max(longest_bar * phase.seconds / longest, 1.0);
    body += chart_text(left - 8, y + 13, "end", with_spaces(phase.name));
    body += fmt::format(R"(<rect class="{}" x="{}" y="{}" width="{:.1f}" height="17" rx="2"/>)",
                        &phase == &phases.back() ? "mark" : "setup", left, y, length);
    body += chart_text(left + length + 6, y + 13, "start", duration(phase.seconds));
    y += row_height;
  }
  return chart_frame("Time of each phase", y, body);
}

}  // namespace acmg
