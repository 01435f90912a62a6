// The matrices from which schur.hpp makes its terms.
#pragma once

#include "blocks/saddle_blocks.hpp"

namespace acmg {

/// A diagonal W for the primal field.
struct LumpedMass {
  Buffer<double> values;
  bool is_of_matrix;  ///< whether F has that term, rather than W being only the cells' volumes
};

LumpedMass lumped_mass(const SaddleBlocks& blocks);

/// L W^-1 U - C; with no rows where many constraints share an unknown, and it would be dense.
Csr pressure_laplacian(const SaddleBlocks& blocks, ConstVector mass);

/// N diag(Q'W)^-1; with no rows where F is symmetric.
Csr pressure_convection(const SaddleBlocks& blocks, ConstVector mass);

/// The caller's approximation on the free constraints, brought to the size of L D^-1 U, less C.
Csr given_mass(const Problem& problem, const SaddleBlocks& blocks);

/// diag(L D^-1 U) - C
Csr diagonal_mass(const SaddleBlocks& blocks);

}  // namespace acmg
