#pragma once

#include <vector>

#include "tools/gallery/gallery.hpp"

namespace acmg::gallery {

/// Poisson's equation and the problems that are hard for multigrid. They suit any mesh.
std::vector<Entry> model_problems();

}  // namespace acmg::gallery
