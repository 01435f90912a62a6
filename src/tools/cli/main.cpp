#include <csignal>
#include <iostream>

#include "tools/cli/command.hpp"

int main(int argc, char** argv) {
  // Past a limit on file sizes, a write must fail and clean up rather than kill the program.
  std::signal(SIGXFSZ, SIG_IGN);
  return acmg::cli::run({argv + 1, argv + argc}, std::cout, std::cerr);
}
