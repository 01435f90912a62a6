// New nodes at the midpoints of a first-order mesh. They follow the old ones, which keep their
// numbers.
#pragma once

#include "mesh/mesh.hpp"

namespace acmg::fem {

struct Refinement {
  Mesh mesh;
  Buffer<Index> parent;  ///< of each element
};

/// Cuts every element at its midpoints: 4:1 in 2D and 8:1 in 3D (a pyramid 10:1).
Refinement refine(const Mesh& mesh);

enum class SecondOrder {
  complete,    ///< 9-node quadrilaterals, 27-node hexahedra
  serendipity  ///< nodes on edges only: 8 and 20
};

/// The same elements, of second order.
Mesh second_order(const Mesh& mesh, SecondOrder kind = SecondOrder::complete);

}  // namespace acmg::fem
