#pragma once

#include "core/lists.hpp"

namespace acmg {

/// The vertices of each colour of a greedy colouring. An edge need be listed at only one end.
Lists colour_classes(const Lists& neighbours);

/// The same with more colours, which follow each other as the wavefronts of a sweep in the
/// vertices' own order do. The fewest colours may fall into a pattern like brickwork, in which a
/// sweep hardly damps a checkerboard in the thickness of a plate.
Lists wavefront_classes(const Lists& neighbours);

}  // namespace acmg
