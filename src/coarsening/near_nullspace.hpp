// Systems of equations: scalar graph-distance weights times the local near-nullspace.
#pragma once

#include "coarsening/coarsening.hpp"

namespace acmg {

/// The first node's position, about which rotations turn, so that a far origin costs no digits.
Buffer<double> first_position(const Table& positions, const Team& team);

/// Translations and rotations, or without coordinates (or where their number of components is not
/// `size`) translations alone: [nodes * size][modes].
Table rigid_body_modes(Index nodes, int size, const Table& coordinates, const Team& team = alone());

/// The scalar matrix that stands for the block matrix `a` when nodes are agglomerated. Off the
/// diagonal it has minus the norm of each equilibrated block; its diagonal gives a row the
/// sum that the modes have. Both matrices have the diagonal first.
Csr node_matrix(const Csr& a, const Table& modes);

/// An entry, in row i, of the scalar matrix that the first `translations` modes see. For an
/// isotropic solid that is a Laplacian.
double translation_coupling(const Csr& a, const Table& modes, int translations, Index i,
                            Offset entry);

/// The diagonal of that matrix, in magnitude; empty if there are no modes.
Buffer<double> node_stiffness(const Csr& a, const Table& modes, int translations);

/// Gives each coarse node of a step with scalar weights an unknown for each mode, in a basis that
/// is orthonormal around the node. A mode that depends on the others there leaves a zero column.
void spread_over_modes(CoarseningStep& step, const Csr& a, Table modes);

/// Gives each coarse node the `size` unknowns of a fine one, each interpolated by the weights
/// alone. The coarse modes are those at the roots.
void spread_over_components(CoarseningStep& step, int size, const Table& modes);

}  // namespace acmg
