#pragma once

#include <cstdint>

namespace acmg {

struct GmshType {
  int dimension = 0;
  int order = 0;
  int nodes = 0;
};

/// The Lagrange element, complete or serendipity, that Gmsh gives this number; else null.
const GmshType* find_gmsh_type(std::int64_t number);

}  // namespace acmg
