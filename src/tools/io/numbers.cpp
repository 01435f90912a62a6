#include "tools/io/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

namespace acmg {
namespace {

/// What a number that from_chars found out of range rounds to.
double beyond_range(std::string_view word) {
  const std::size_t mark = std::min(word.find_first_of("eE"), word.size());
  const std::string_view mantissa = word.substr(0, mark);
  const auto point = static_cast<double>(std::min(mantissa.find('.'), mark));
  const auto first_digit = static_cast<double>(mantissa.find_first_of("123456789"));
  const double exponent = mark < word.size() ? parse_real(word.substr(mark + 1)).value_or(0) : 0;
  const bool is_large = point - first_digit + exponent > 0;
  const double magnitude = is_large ? std::numeric_limits<double>::infinity() : 0.0;
  return word.starts_with('-') ? -magnitude : magnitude;
}

/// Fortran drops the exponent's letter when the exponent has three digits.
std::optional<double> parse_fortran_real(std::string_view mantissa, std::string_view exponent) {
  if (mantissa.find_first_not_of("-.0123456789") != std::string_view::npos) return std::nullopt;
  if (std::string_view("dDqQ").find(exponent[0]) != std::string_view::npos) {
    exponent.remove_prefix(1);
  } else if (exponent.size() != 4 || (exponent[0] != '+' && exponent[0] != '-') ||
             mantissa.find('.') == std::string_view::npos) {
    return std::nullopt;
  }
  return parse_real(std::string(mantissa).append("e").append(exponent));
}

}  // namespace

std::optional<double> parse_real(std::string_view word) {
  if (word.size() > 1 && word[0] == '+' && word[1] != '-') word.remove_prefix(1);
  double value = 0;
  const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error == std::errc::invalid_argument) return std::nullopt;
  const std::size_t used = stop - word.data();
  if (used < word.size()) return parse_fortran_real(word.substr(0, used), word.substr(used));
  return error == std::errc::result_out_of_range ? beyond_range(word) : value;
}

bool is_whole(double value) {
  return std::abs(value) <= 0x1p53 && value == std::trunc(value);
}

void append_real(std::string& text, double value) {
  std::array<char, 32> digits;
  const auto written =
      std::to_chars(digits.begin(), digits.end(), value, std::chars_format::general, 17);
  text.append(digits.data(), written.ptr - digits.data());
}

void append_integer(std::string& text, std::int64_t value) {
  std::array<char, 24> digits;
  const auto written = std::to_chars(digits.begin(), digits.end(), value);
  text.append(digits.data(), written.ptr - digits.data());
}

}  // namespace acmg
