#pragma once

#include "linalg/csr.hpp"

namespace acmg {

enum class TriangleVerdict {
  not_a_triangle,
  upwind,            ///< its rows sum to zero as they are, so it is meant
  half_a_stiffness,  ///< its rows sum to zero once it is mirrored
  unexplained
};

/// Whether the couplings between free rows all lie on one side of the diagonal, and if so, why.
TriangleVerdict judge_triangle(const Csr& a, std::span<const char> is_dirichlet);

}  // namespace acmg
