#pragma once

#include <string>
#include <vector>

namespace acmg::bench {

/// Runs a command, which may start with NAME=VALUE words, and returns its standard output. Fails
/// unless it ends with status 0.
std::string run_command(const std::vector<std::string>& words);

}  // namespace acmg::bench
