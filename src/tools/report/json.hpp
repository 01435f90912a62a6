// JSON text from its parts, for small objects. Any bytes and any number give valid JSON.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "solver/statistics.hpp"

namespace acmg {

/// With the replacement character for each byte that is not UTF-8.
std::string valid_utf8(std::string_view text);

std::string json_string(std::string_view text);
std::string json_strings(const std::vector<std::string>& texts);
std::string json_integer(std::int64_t value);
std::string json_number(double value);

/// The items, and the members' values, are JSON text already.
std::string json_array(const std::vector<std::string>& items);
std::string json_object(const Facts& members);

}  // namespace acmg
