#pragma once

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "core/function_ref.hpp"
#include "core/lists.hpp"
#include "core/log.hpp"
#include "tools/io/input_file.hpp"

namespace acmg::test {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using Nested = std::vector<std::vector<Index>>;

inline InputFile file_of(std::string_view contents) {
  return {"f", contents};
}

/// The message with which `read` refuses its input.
inline std::string refusal(FunctionRef<void()> read) {
  try {
    read();
  } catch (const Error& error) {
    return error.what();
  }
  return "accepted";
}

struct Warnings {
  std::string text;
  Log log{[this](Severity /*severity*/, const std::string& message) { text += message; }, {}};
};

inline Nested nested(const Lists& lists) {
  Nested result;
  for (Index k = 0; k < lists.size(); ++k) result.emplace_back(lists[k].begin(), lists[k].end());
  return result;
}

}  // namespace acmg::test
