// Numbers as text, in any locale.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace acmg {

/// The whole of `word` as a number: C's forms, a leading plus, and Fortran's 1.5D+03 and 1.5-100.
/// Overflow gives infinity and underflow zero.
std::optional<double> parse_real(std::string_view word);

/// Whether a double holds a whole number, and one small enough to be exact.
bool is_whole(double value);

/// Appends 17 significant digits, which give the same double back.
void append_real(std::string& text, double value);
void append_integer(std::string& text, std::int64_t value);

}  // namespace acmg
