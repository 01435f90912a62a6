#include "driver/chart.hpp"

#include <fmt/format.h>

#include <cmath>

#include "driver/markdown.hpp"

namespace acmg::bench {
namespace {

struct Series {
  const char* label;
  const char* colour;
  int legend_x;
};

constexpr std::array<Series, 3> all_series{{{"acmg, mesher's numbering", "#1565c0", 110},
                                            {"best peer, reordered", "#ef8a2c", 305},
                                            {"best peer, mesher's numbering", "#b0b7bf", 470}}};
constexpr int chart_width = 760;
constexpr int bars_left = 110;
constexpr int longest_bar = 530;
constexpr int bar_pitch = 14;
constexpr int group_pitch = 54;
constexpr int bars_top = 66;

std::string svg_text(double x, int y, const std::string& text, const char* attributes = "") {
  std::string escaped;
  for (const char c : text) escaped += c == '<' ? "&lt;" : c == '&' ? "&amp;" : std::string{c};
  return fmt::format("<text x='{:.1f}' y='{}' {}>{}</text>\n", x, y, attributes, escaped);
}

std::string svg_bar(int x, int y, double width, const char* colour) {
  return fmt::format("<rect x='{}' y='{}' width='{:.1f}' height='{}' fill='{}'/>\n", x, y, width,
                     bar_pitch - 2, colour);
}

std::string bar_group(const ChartRow& row, int top, double longest) {
  std::string svg = svg_text(bars_left - 8, top + bar_pitch + 10, row.name, "text-anchor='end'");
  for (std::size_t s = 0; s < all_series.size(); ++s, top += bar_pitch) {
    const double seconds = row.seconds[s];
    if (std::isnan(seconds)) continue;
    const double width = longest_bar * seconds / longest;
    std::string label = three_digits(seconds) + " s";
    if (s > 0) label += fmt::format(" ({}x)", fixed(seconds / row.seconds[0], 1));
    svg += svg_bar(bars_left, top, width, all_series[s].colour);
    svg += svg_text(bars_left + width + 5, top + 10, label, "font-size='11'");
  }
  return svg;
}

}  // namespace

std::string speed_chart(const std::vector<ChartRow>& rows) {
  double longest = 0;
  for (const ChartRow& row : rows) {
    for (const double seconds : row.seconds) longest = std::fmax(longest, seconds);
  }
  std::string svg = fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {0} {1}' width='{0}' height='{1}' "
      "font-family='sans-serif' font-size='12' fill='#222'>\n"
      "<rect width='100%' height='100%' fill='white'/>\n",
      chart_width, bars_top + group_pitch * rows.size());
  svg += svg_text(bars_left, 24, "Setup plus solve on 2 cores (shorter is better)",
                  "font-size='15' font-weight='bold'");
  for (const Series& series : all_series) {
    svg += svg_bar(series.legend_x, 38, bar_pitch - 2, series.colour);
    svg += svg_text(series.legend_x + bar_pitch + 2, 48, series.label);
  }
  int top = bars_top;
  for (const ChartRow& row : rows) {
    svg += bar_group(row, top, longest);
    top += group_pitch;
  }
  return svg + "</svg>\n";
}

}  // namespace acmg::bench
