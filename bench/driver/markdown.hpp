// Markdown on standard output, a row at a time, so that results appear as they come.
#pragma once

#include <string>
#include <vector>

namespace acmg::bench {

/// Starts a table under a heading and a note on its method.
void print_table_head(const char* title, const std::string& note,
                      const std::vector<std::string>& columns);

void print_row(const std::vector<std::string>& cells);

/// Each of these gives a dash for NaN.
std::string fixed(double value, int decimals);
std::string three_digits(double value);
std::string grouped(double count);
std::string percent(double share);

/// NaN if any value is, or if there is none.
double geometric_mean(const std::vector<double>& values);

}  // namespace acmg::bench
