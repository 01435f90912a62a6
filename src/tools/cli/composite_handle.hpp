#pragma once

#include <string>

#include "core/statistics.hpp"
#include "tools/cli/handles.hpp"

namespace acmg::cli {

using CompositeHandle = Handle<acmg_composite, acmg_composite_destroy>;

/// The form that a composite solve used.
inline std::string composite_form_of(const Statistics& statistics) {
  for (const auto& [name, value] : statistics.composite) {
    if (name == "form") return value;
  }
  return "";
}

}  // namespace acmg::cli
