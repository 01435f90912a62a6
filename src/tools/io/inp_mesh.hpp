#pragma once

#include "core/log.hpp"
#include "tools/io/tagged_mesh.hpp"

namespace acmg {

/// The *NODE and *ELEMENT lines of an Abaqus or CalculiX deck. Springs, masses and other elements
/// that have no shape are left out.
TaggedMesh parse_inp_mesh(const InputFile& file, const Log& log = {});

}  // namespace acmg
