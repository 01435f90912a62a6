#pragma once

#include <string>
#include <string_view>

namespace acmg {

/// Refuses a file of a well-known format that no reader takes, and says how to convert it.
void refuse_foreign_format(const std::string& name, std::string_view bytes);

}  // namespace acmg
