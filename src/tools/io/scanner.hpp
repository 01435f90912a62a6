#pragma once

#include <charconv>
#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "tools/io/input_file.hpp"

namespace acmg {

inline bool is_line_break(char c) {
  return c == '\n' || c == '\r';
}
inline bool is_blank(char c) {
  return c == ' ' || c == '\t' || c == '\f' || c == '\v';
}
inline bool opens_comment(char c) {
  return c == '%' || c == '#' || c == '!';
}

inline std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

std::string lower_case(std::string_view text);

/// Reads words and numbers from the lines of a file. `what` names the thing expected, for errors.
class Scanner {
 public:
  explicit Scanner(const InputFile& file) : Scanner(file, file.text()) {}
  Scanner(const InputFile& file, std::string_view part)
      : file_(&file), next_(part.data()), end_(part.data() + part.size()) {}

  [[nodiscard]] const InputFile& file() const { return *file_; }
  [[nodiscard]] const char* place() const { return next_; }
  [[nodiscard]] std::string_view rest() const { return {next_, end_}; }
  void advance(std::size_t bytes) { next_ += bytes; }

  /// Moves past blanks, line breaks and comments. Returns whether anything is left.
  bool find_content() {
    while (at_line_end()) {
      if (next_ == end_) return false;
      skip_line();
    }
    return true;
  }

  /// Whether only blanks and a comment are left on this line.
  bool at_line_end() {
    while (next_ != end_ && is_blank(*next_)) ++next_;
    return ends_word(next_);
  }

  /// Returns the rest of the line, and moves past one line break.
  std::string_view skip_line() {
    const char* begin = next_;
    while (next_ != end_ && !is_line_break(*next_)) ++next_;
    const std::string_view line(begin, next_);
    if (next_ != end_ && *next_++ == '\r' && next_ != end_ && *next_ == '\n') ++next_;
    return line;
  }

  /// Refuses anything more on this line.
  void end_line(const char* what) {
    if (!at_line_end()) fail("unexpected {} after {}", excerpt(word()), what);
  }

  /// The next word on this line; empty at its end.
  std::string_view word();

  std::int64_t integer(const char* what) {
    std::int64_t value = 0;
    return plain_number(value) ? value : unusual_integer(what);
  }

  /// A finite number.
  double real(const char* what) {
    const char* begin = next_;
    double value = 0;
    if (plain_number(value) && std::isfinite(value)) return value;
    next_ = begin;
    return unusual_real(what);
  }

  /// The rest of the text, cut at line breaks into parts that threads can scan apart.
  [[nodiscard]] std::vector<Scanner> split() const;

  template <class... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) const {
    file_->fail_at(next_, format, std::forward<Args>(args)...);
  }

 private:
  [[nodiscard]] bool ends_word(const char* c) const {
    return c == end_ || is_blank(*c) || is_line_break(*c) || opens_comment(*c);
  }

  template <class Number>
  bool plain_number(Number& value) {
    if (at_line_end()) return false;
    const auto [stop, error] = std::from_chars(next_, end_, value);
    if (error != std::errc{} || !ends_word(stop)) return false;
    next_ = stop;
    return true;
  }

  std::int64_t unusual_integer(const char* what);
  double unusual_real(const char* what);

  const InputFile* file_;
  const char* next_;
  const char* end_;
};

}  // namespace acmg
