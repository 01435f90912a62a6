#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <limits>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "core/types.hpp"

namespace acmg {

/// The kinds of failure, numbered as the C interface's status codes.
enum class Fault {
  argument = -1,
  matrix = -2,
  mesh = -3,
  option = -4,
  call_order = -5,
  memory = -6,
  limit = -7,
  file = -8,
  refused = -9,
  cancelled = -10,
  internal = -11,
};

class Error : public std::runtime_error {
 public:
  Error(Fault fault, const std::string& message) : std::runtime_error(message), fault_(fault) {}
  [[nodiscard]] Fault fault() const { return fault_; }

 private:
  Fault fault_;
};

/// Throws an Error. Its message names the place and the cause and, where there is one, the remedy.
template <class... Args>
[[noreturn]] void fail(Fault fault, fmt::format_string<Args...> format, Args&&... args) {
  throw Error(fault, fmt::format(format, std::forward<Args>(args)...));
}

/// Narrows a count of `what`, and refuses one that is negative or does not fit.
template <class Count = Index>
Count checked_count(std::int64_t count, std::string_view what) {
  constexpr std::int64_t most = std::numeric_limits<Count>::max() - 1;
  if (count < 0) fail(Fault::argument, "the number of {} is negative: {}", what, count);
  if (count > most) fail(Fault::limit, "{} {} are past the limit of {}", count, what, most);
  return static_cast<Count>(count);
}

}  // namespace acmg
