// A continuous first-order pressure beside a displacement or a velocity of the mesh's own order:
// Taylor and Hood's elements on a second-order mesh.
#pragma once

#include "linalg/csr.hpp"
#include "tools/fem/shape.hpp"

namespace acmg::fem {

/// The pressures are those of the vertices, in the order of their nodes.
struct Pressure {
  Csr divergence;  ///< -(q, div u), with each node's components of u interleaved
  Csr mass;
  Csr stabilisation;  ///< Brezzi and Pitkaranta's h^2 / 12 (grad p, grad q)
};

Pressure assemble_pressure(const Mesh& mesh, int gauss_points);

}  // namespace acmg::fem
