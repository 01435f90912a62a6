#include "driver/markdown.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace acmg::bench {

void print_table_head(const char* title, const std::string& note,
                      const std::vector<std::string>& columns) {
  fmt::print("\n## {}\n\n{}\n\n", title, note);
  print_row(columns);
  std::vector<std::string> rules(columns.size(), "--:");
  rules[0] = "---";
  print_row(rules);
}

void print_row(const std::vector<std::string>& cells) {
  std::string line = "|";
  for (const std::string& cell : cells) {
    line += ' ';
    for (const char c : cell) line += c == '|' || c == '<' ? std::string{'\\', c} : std::string{c};
    line += " |";
  }
  fmt::print("{}\n", line);
  std::fflush(stdout);
}

std::string fixed(double value, int decimals) {
  return std::isfinite(value) ? fmt::format("{:.{}f}", value, decimals) : "-";
}

std::string three_digits(double value) {
  if (!(value > 0 && std::isfinite(value))) return fixed(value, 0);
  return fixed(value, std::max(0, 2 - static_cast<int>(std::floor(std::log10(value)))));
}

std::string grouped(double count) {
  std::string digits = fixed(count, 0);
  for (auto place = std::ssize(digits) - 3; place > 0; place -= 3) digits.insert(place, ",");
  return digits;
}

std::string percent(double share) {
  return std::isfinite(share) ? fixed(100 * share, 0) + "%" : "-";
}

double geometric_mean(const std::vector<double>& values) {
  double sum = 0;
  for (const double value : values) sum += std::log(value);
  return std::exp(sum / static_cast<double>(values.size()));
}

}  // namespace acmg::bench
