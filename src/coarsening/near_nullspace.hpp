// Systems of equations: scalar graph-distance weights times the local near-nullspace.
#pragma once

#include <functional>

#include "core/table.hpp"
#include "linalg/csr.hpp"

namespace acmg {

/// Translations and rotations, or without coordinates (or where their number of components is not
/// `size`) translations alone: [nodes * size][modes].
Table rigid_body_modes(Index nodes, int size, const Table& coordinates);

/// The scalar matrix that stands for the block matrix `a` when nodes are agglomerated. Off the
/// diagonal it has minus the norm of each equilibrated block; its diagonal is such that a row leaks
/// as much as the modes do. Both matrices have the diagonal first.
Csr node_matrix(const Csr& a, const Table& modes);

struct ModeProlongation {
  Csr prolongation;
  Table coarse_modes;  ///< what the prolongation takes to the fine modes
};

/// Gives each coarse node an unknown for each mode: block (i, J) is weights(i, J) times the modes
/// at i, in a basis that is orthonormal around J. A mode that depends on the others there leaves a
/// zero column. `revise` may replace coarse modes, and with them the basis, as by another rank's.
ModeProlongation prolong_modes(const Csr& weights, const Csr& a, const Table& modes,
                               const std::function<void(Table&)>& revise = {});

/// Gives each coarse node the `size` unknowns of a fine one, each interpolated by the weights
/// alone. The coarse modes are those at the `seeds`.
ModeProlongation prolong_components(const Csr& weights, Indices seeds, int size,
                                    const Table& modes);

}  // namespace acmg
