#pragma once

#include <span>
#include <string>
#include <string_view>

#include "core/options.hpp"

namespace acmg {

struct OptionInfo {
  const char* name;
  std::string values;  ///< what it accepts, in words
  std::string default_value;
  const char* help;
};

/// Every option, in the order of the manual.
std::span<const OptionInfo> option_table();

/// Refuses an unknown name or a bad value, and then leaves `options` as it was.
void set_option(Options& options, std::string_view name, std::string_view value);

std::string get_option(const Options& options, std::string_view name);

}  // namespace acmg
