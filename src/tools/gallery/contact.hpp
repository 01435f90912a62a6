#pragma once

#include "linalg/triplets.hpp"
#include "mesh/mesh.hpp"

namespace acmg::gallery {

/// h C'C, where two first-order bodies meet halfway along x. C gives the gap from each node of the
/// second to the face of the first, along the first `directions` axes, and h is a cell's side.
Csr gap_penalty(const Mesh& mesh, int directions);

}  // namespace acmg::gallery
