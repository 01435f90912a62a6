#pragma once

#include <vector>

#include "tools/gallery/gallery.hpp"

namespace acmg::gallery {

/// The test problems of S. S. Sarraf's thesis on the composite-mesh technique (2011).
std::vector<Entry> published_problems();

}  // namespace acmg::gallery
