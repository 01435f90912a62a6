#include "tools/cli/command.hpp"
#include "tools/cli/handles.hpp"
#include "tools/report/json.hpp"
#include "tools/report/text.hpp"

namespace acmg::cli {
namespace {

/// Text for a cell of a Markdown table, which a bar would end.
std::string markdown_cell(std::string_view text) {
  std::string cell;
  for (const char c : text) cell.append(c == '|' ? "\\" : "").push_back(c);
  return cell;
}

ExitStatus run_options(const Arguments& arguments, Console& console) {
  std::string text;
  std::string markdown = "| option | default | values | meaning |\n|---|---|---|---|\n";
  std::vector<std::string> json;
  for (const auto& [name, values, usual, help] : all_options()) {
    text += wrapped(fmt::format("{} = {}  ", name, usual), fmt::format("({})", values));
    text += wrapped("    ", help);
    markdown += fmt::format("| `{}` | `{}` | {} | {} |\n", name, usual, markdown_cell(values),
                            markdown_cell(help));
    json.push_back(json_object({{"name", json_string(name)},
                                {"values", json_string(values)},
                                {"default", json_string(usual)},
                                {"help", json_string(help)}}));
  }
  if (arguments.has(json_flag.name)) {
    console.print(json_object({{"options", json_array(json)}}) + '\n');
  } else {
    console.print(arguments.has("--markdown") ? markdown : text);
  }
  return exit_done;
}

}  // namespace

Command options_command() {
  return {"options",
          "List the options of --set, with their defaults",
          {json_flag, {"--markdown", "", "Print a Markdown table"}},
          run_options};
}

}  // namespace acmg::cli
