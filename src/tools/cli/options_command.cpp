#include <algorithm>

#include "tools/cli/command.hpp"
#include "tools/cli/handles.hpp"
#include "tools/report/json.hpp"
#include "tools/report/text.hpp"

namespace acmg::cli {
namespace {

struct OptionText {
  const char* name = nullptr;
  const char* values = nullptr;
  const char* default_value = nullptr;
  const char* help = nullptr;
};

std::vector<OptionText> all_options() {
  std::vector<OptionText> options(acmg_option_count());
  for (Index k = 0; k < count_of(options); ++k) {
    OptionText& option = options[k];
    check(acmg_option_info(k, &option.name, &option.values, &option.default_value, &option.help));
  }
  return options;
}

std::string options_as_text() {
  std::string text;
  for (const OptionText& option : all_options()) {
    text += wrapped(fmt::format("{} = {}  ", option.name, option.default_value),
                    fmt::format("({})", option.values));
    text += wrapped("    ", option.help);
  }
  return text;
}

std::string options_as_json() {
  std::vector<std::string> items;
  for (const OptionText& option : all_options()) {
    items.push_back(json_object({{"name", json_string(option.name)},
                                 {"values", json_string(option.values)},
                                 {"default", json_string(option.default_value)},
                                 {"help", json_string(option.help)}}));
  }
  return json_object({{"options", json_array(items)}}) + '\n';
}

/// Text for a cell of a Markdown table, which a bar would end.
std::string markdown_cell(std::string_view text) {
  std::string cell;
  for (const char c : text) cell.append(c == '|' ? "\\" : "").push_back(c);
  return cell;
}

std::string options_as_markdown() {
  std::string text = "| option | default | values | meaning |\n|---|---|---|---|\n";
  for (const OptionText& option : all_options()) {
    text += fmt::format("| `{}` | `{}` | {} | {} |\n", option.name, option.default_value,
                        markdown_cell(option.values), markdown_cell(option.help));
  }
  return text;
}

ExitStatus run_options(const Arguments& arguments, Console& console) {
  if (arguments.has(json_flag.name)) {
    console.print(options_as_json());
  } else {
    console.print(arguments.has("--markdown") ? options_as_markdown() : options_as_text());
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
