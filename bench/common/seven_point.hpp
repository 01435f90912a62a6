// Cell-centred finite volumes on a cube, with no mesh: zero on all sides, and a random source.
#pragma once

#include "tools/gallery/gallery.hpp"

namespace acmg::bench {

enum class Coefficient {
  uniform,
  /// log10 k is normal, with a deviation of 1 and cut at 3. Half of its variance is a layer's own
  /// mean, and half a field that is smooth over about five cells within the layer.
  layered
};

/// With as many cells as a cube has, near `cells`.
gallery::System seven_point_system(Index cells, Coefficient coefficient);

}  // namespace acmg::bench
