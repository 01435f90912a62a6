#pragma once

#include <iosfwd>
#include <string>
#include <vector>

#include "tools/cli/command.hpp"

namespace acmg::cli {

/// Every command, in the order of the help.
std::vector<Command> commands();

/// The whole program, given the words after its name.
ExitStatus run(const std::vector<std::string>& words, std::ostream& out, std::ostream& err);

}  // namespace acmg::cli
