#include <acmg/acmg.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <ostream>

#include "tools/cli/command.hpp"
#include "tools/report/json.hpp"

namespace acmg::cli {
namespace {

void declare(CLI::App& parser, const Flag& flag) {
  if (flag.value.empty()) {
    parser.add_flag(flag.name, flag.help)->disable_flag_override();
    return;
  }
  CLI::Option* option = parser.add_option(flag.name, flag.help)->type_name(flag.value);
  option->required(flag.use == Flag::Use::required);
  if (flag.use == Flag::Use::repeated) option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

Arguments arguments_of(const CLI::App& parser, const Command& command) {
  Arguments arguments;
  for (const Flag& flag : command.flags) {
    const CLI::results_t& values = parser.get_option(flag.name)->results();
    if (values.size() > 1 && flag.use != Flag::Use::repeated && !flag.value.empty()) {
      fail(Fault::argument, "{} is given {} times; it takes one value", flag.name, values.size());
    }
    if (!values.empty()) arguments.add(flag.name, values);
  }
  return arguments;
}

[[noreturn]] void refuse_command(const std::vector<std::string>& words,
                                 const std::vector<Command>& known) {
  std::string names;
  for (const Command& command : known) names.append(names.empty() ? "" : ", ").append(command.name);
  fail(Fault::argument, "{}; the commands are {}. See 'acmg --help'",
       words.empty() ? "no command is given" : fmt::format("'{}' is not a command", words[0]),
       names);
}

ExitStatus dispatch(const std::vector<std::string>& words, Console& console) {
  const std::vector<Command> known = commands();
  CLI::App parser("Algebraic multigrid and composite-mesh operators", "acmg");
  parser.set_version_flag("--version", fmt::format("acmg {}", acmg_version()));
  parser.footer("Exit status: 0 done, 1 not converged, 2 bad input or usage, or a refusal.");
  parser.require_subcommand(0, 1);
  const Command* chosen = nullptr;
  for (const Command& command : known) {
    CLI::App* subparser = parser.add_subcommand(command.name, command.summary);
    for (const Flag& flag : command.flags) declare(*subparser, flag);
    if (!words.empty() && words[0] == command.name) chosen = &command;
  }
  try {
    parser.parse(std::vector(words.rbegin(), words.rend()));
  } catch (const CLI::CallForHelp&) {
    // Newer versions of CLI11 would fill a footer's table into one paragraph.
    const bool has_footer = chosen != nullptr && !chosen->footer.empty();
    console.print(parser.help() + (has_footer ? chosen->footer + '\n' : ""));
    return exit_done;
  } catch (const CLI::CallForVersion& version) {
    console.print(fmt::format("{}\n", version.what()));
    return exit_done;
  } catch (const CLI::ParseError& error) {
    if (chosen == nullptr) refuse_command(words, known);
    fail(Fault::argument, "{}. See 'acmg {} --help'", error.what(), chosen->name);
  }
  if (chosen == nullptr) refuse_command(words, known);
  return chosen->run(arguments_of(*parser.get_subcommand(chosen->name), *chosen), console);
}

}  // namespace

std::vector<Command> commands() {
  return {solve_command(),   composite_command(), info_command(),
          gallery_command(), series_command(),    options_command()};
}

ExitStatus run(const std::vector<std::string>& words, std::ostream& out, std::ostream& err) {
  Console console(out, err);
  std::string message;
  Fault fault = Fault::internal;
  try {
    return dispatch(words, console);
  } catch (const Error& error) {
    message = error.what();
    fault = error.fault();
  } catch (const std::bad_alloc&) {
    message = "out of memory";
    fault = Fault::memory;
  } catch (const std::exception& error) {
    message = fmt::format("internal error: {}", error.what());
  }
  const char* status = fault == Fault::refused ? "refused" : "error";
  console.tell(fmt::format("{}: {}", status, message));
  if (std::ranges::find(words, json_flag.name) != words.end()) {
    out << json_object({{"status", json_string(status)},
                        {"code", json_integer(static_cast<int>(fault))},
                        {"message", json_string(message)},
                        {"warnings", json_strings(console.warnings())}})
        << std::endl;
  }
  return exit_refused;
}

}  // namespace acmg::cli
