#include "tools/cli/command_line.hpp"

namespace acmg::cli {

std::vector<Command> commands() {
  return {solve_command(),   composite_command(), info_command(),
          gallery_command(), series_command(),    options_command()};
}

}  // namespace acmg::cli
