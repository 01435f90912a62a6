// Factors that each pair of neighbours fixes only in ratio are carried from row to row, along the
// strongest couplings. The matrices here are scalar.
#pragma once

#include <optional>

#include "linalg/team.hpp"

namespace acmg {

/// Weights w with w_i a_ij = w_j a_ji. If the matrix is a symmetric one with its rows or columns
/// scaled, diag(w) A is symmetric again. Nothing where it soon shows that there are none.
std::optional<Buffer<double>> symmetrising_weights(const Csr& a, const Team& team);

/// +1 or -1 for each unknown of a symmetric matrix, such that its strongest couplings come to
/// oppose the diagonal.
Buffer<double> opposing_signs(const Csr& a, const Team& team);

}  // namespace acmg
