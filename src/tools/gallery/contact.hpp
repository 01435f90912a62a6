#pragma once

#include "linalg/triplets.hpp"
#include "mesh/mesh.hpp"

namespace acmg::gallery {

/// From each node of the second of two first-order bodies that meet halfway along x, to the face of
/// the first.
struct Gaps {
  Csr matrix;  ///< a row for each such node and direction
  double cell_side;
};

/// Along the first `directions` axes.
Gaps gaps_between(const Mesh& mesh, int directions);

}  // namespace acmg::gallery
