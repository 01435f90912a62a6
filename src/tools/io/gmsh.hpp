#pragma once

#include "tools/io/tagged_mesh.hpp"

namespace acmg {

bool is_gmsh(const InputFile& file);

/// Formats 2.2 and 4.1, ASCII and binary.
TaggedMesh parse_gmsh(const InputFile& file);

}  // namespace acmg
