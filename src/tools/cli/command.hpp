// A command describes its flags as data, so that only command_line.cpp needs the parser.
#pragma once

#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/types.hpp"
#include "tools/cli/console.hpp"
#include "tools/io/numbers.hpp"

namespace acmg::cli {

enum ExitStatus { exit_done = 0, exit_not_converged = 1, exit_refused = 2 };

struct Flag {
  enum class Use { optional, required, repeated };

  std::string name;   ///< "--name", or a bare word for a positional argument
  std::string value;  ///< what the help calls its value; empty for a switch
  std::string help;
  Use use = Use::optional;
};

inline const Flag json_flag{"--json", "", "Print one JSON object on standard output"};

/// The flags that were given, by name.
class Arguments {
 public:
  void add(const std::string& name, std::vector<std::string> values) {
    given_[name] = std::move(values);
  }

  [[nodiscard]] bool has(const std::string& name) const { return given_.contains(name); }

  [[nodiscard]] const std::string& value(const std::string& name) const {
    if (!has(name)) fail(Fault::argument, "{} is required", name);
    return given_.at(name).back();
  }

  [[nodiscard]] std::vector<std::string> values(const std::string& name) const {
    return has(name) ? given_.at(name) : std::vector<std::string>{};
  }

  /// Empty where the flag is absent. A bad value is refused.
  [[nodiscard]] std::optional<double> number(const std::string& name) const {
    if (!has(name)) return std::nullopt;
    const std::optional<double> parsed = parse_real(value(name));
    if (!parsed || !std::isfinite(*parsed)) {
      fail(Fault::argument, "{} is '{}'; it must be a number", name, value(name));
    }
    return parsed;
  }

  [[nodiscard]] std::optional<Index> positive_integer(const std::string& name) const {
    if (!has(name)) return std::nullopt;
    const double parsed = parse_real(value(name)).value_or(0);
    if (!is_whole(parsed) || parsed < 1 || parsed >= INT32_MAX) {
      fail(Fault::argument, "{} is '{}'; it must be a whole number from 1 to {}", name, value(name),
           INT32_MAX - 1);
    }
    return static_cast<Index>(parsed);
  }

 private:
  std::map<std::string, std::vector<std::string>> given_;
};

struct Command {
  std::string name;
  std::string summary;
  std::vector<Flag> flags;
  ExitStatus (*run)(const Arguments&, Console&);
  std::string footer{};  ///< follows the flags in the help
};

Command solve_command();
Command composite_command();
Command series_command();
Command info_command();
Command gallery_command();
Command options_command();

/// Every command, in the order of the help.
std::vector<Command> commands();

/// The whole program, given the words after its name.
ExitStatus run(const std::vector<std::string>& words, std::ostream& out, std::ostream& err);

}  // namespace acmg::cli
