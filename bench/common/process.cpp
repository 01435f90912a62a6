#include "common/process.hpp"

#include <cstdio>

#include "core/error.hpp"

namespace acmg::bench {
namespace {

std::string quoted_for_shell(const std::string& word) {
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return quoted + "'";
}

}  // namespace

std::string run_command(const std::vector<std::string>& words) {
  std::string command = "env";
  for (const std::string& word : words) command += " " + quoted_for_shell(word);
  FILE* pipe = popen((command + " </dev/null").c_str(), "r");
  if (pipe == nullptr) fail(Fault::file, "could not start {}", command);
  std::string output;
  for (int c = std::fgetc(pipe); c != EOF; c = std::fgetc(pipe)) output += static_cast<char>(c);
  if (pclose(pipe) != 0) fail(Fault::file, "this command failed: {}\n{}", command, output);
  return output;
}

}  // namespace acmg::bench
