#pragma once

#include "mesh/mesh.hpp"

namespace acmg {

/// The size of an element or of a union of elements. In 2D the volume is an area, and the surface a
/// perimeter.
struct Extent {
  double volume = 0;
  double surface = 0;
  Index sides = 0;
};

/// The volume over that of the regular polygon with as many sides (in 3D, the ball) and the same
/// surface: 1 is round and 0 is flat.
double skew(const Extent& shape, int dimension);

/// The length, area or volume of the element or face with these nodes, in any order. It is exact
/// for an affine image of a linear reference element, and close for others. With no coordinates,
/// the element is regular and its edges have length 1.
double measure(const Table& coordinates, Indices nodes, int dimension);

}  // namespace acmg
