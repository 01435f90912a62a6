#pragma once

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>
#include <sstream>
#include <string>
#include <vector>

#include "support/scratch_folder.hpp"
#include "tools/cli/command.hpp"
#include "tools/io/tables.hpp"

namespace acmg::test {

using ::testing::HasSubstr;
using Words = std::vector<std::string>;

struct Outcome {
  int status;
  std::string out;
  std::string err;

  /// Throws unless standard output is one JSON value and nothing more.
  [[nodiscard]] nlohmann::json json() const { return nlohmann::json::parse(out); }
};

inline Outcome run_acmg(Words words, const Words& more = {}) {
  words.insert(words.end(), more.begin(), more.end());
  std::ostringstream out;
  std::ostringstream err;
  const int status = cli::run(words, out, err);
  return {status, out.str(), err.str()};
}

inline Table table_in(const std::string& path) {
  return parse_table(InputFile(path));
}

}  // namespace acmg::test
