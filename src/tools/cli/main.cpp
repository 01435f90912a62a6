#include <csignal>
#include <iostream>

#include "tools/cli/command.hpp"
#include "tools/io/output_file.hpp"

namespace {

extern "C" void clean_up_and_end(int signal) {
  acmg::remove_unfinished_file();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

int main(int argc, char** argv) {
  // Past a limit on file sizes, a write must fail and clean up rather than kill the program.
  std::signal(SIGXFSZ, SIG_IGN);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE}) {
    // One that the caller ignores, as nohup does, stays so.
    if (std::signal(signal, SIG_IGN) != SIG_IGN) std::signal(signal, clean_up_and_end);
  }
  return acmg::cli::run({argv + 1, argv + argc}, std::cout, std::cerr);
}
