#pragma once

#include "core/lists.hpp"

namespace acmg {

/// The vertices of each colour of a greedy colouring. An edge need be listed at only one end.
Lists colour_classes(const Lists& neighbours);

}  // namespace acmg
