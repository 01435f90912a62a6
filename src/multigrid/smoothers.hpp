#pragma once

#include "relaxation/smoother.hpp"

namespace acmg {

struct SmootherKind {
  const char* name;  ///< the value of the option `smoother`
  std::unique_ptr<Smoother> (*make)(const SmootherInputs&);
  bool factors = false;  ///< whether it solves for many nodes at once
};

/// The first is the default.
std::span<const SmootherKind> smoother_table();

}  // namespace acmg
