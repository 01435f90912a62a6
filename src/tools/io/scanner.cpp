#include "tools/io/scanner.hpp"

#include <algorithm>

#include "tools/io/numbers.hpp"

namespace acmg {

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string_view Scanner::word() {
  if (at_line_end()) return {};
  const char* begin = next_;
  while (!ends_word(next_)) ++next_;
  return {begin, next_};
}

std::vector<Scanner> Scanner::split() const {
  constexpr std::size_t part_bytes = 1 << 20;
  std::vector<Scanner> parts;
  for (Scanner cursor = *this; !cursor.rest().empty();) {
    const char* begin = cursor.place();
    cursor.advance(std::min(part_bytes, cursor.rest().size()));
    cursor.skip_line();
    parts.emplace_back(*file_, std::string_view(begin, cursor.place()));
  }
  return parts;
}

std::int64_t Scanner::unusual_integer(const char* what) {
  const std::string_view text = Scanner(*this).word();
  const double value = unusual_real(what);
  if (value != std::trunc(value)) fail("{} is {}, not a whole number", what, excerpt(text));
  if (!is_whole(value)) fail("{} is {}, which is too large", what, excerpt(text));
  return static_cast<std::int64_t>(value);
}

double Scanner::unusual_real(const char* what) {
  const std::string_view text = word();
  if (text.empty()) fail("the line ends where {} should be", what);
  const std::optional<double> value = parse_real(text);
  if (!value) {
    const bool has_comma = text.find(',') != std::string_view::npos;
    fail("{} is {}, not a number{}", what, excerpt(text),
         has_comma ? "; this format takes a decimal point, and spaces between numbers" : "");
  }
  if (!std::isfinite(*value)) fail("{} is {}, not a finite double", what, excerpt(text));
  return *value;
}

}  // namespace acmg
