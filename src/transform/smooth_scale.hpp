#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// What a sample has given cause to suspect.
struct Suspicion {
  bool units;
  bool signs;
};

/// For a symmetric matrix D K D, where the rows of K sum to about zero, finds a smooth multiple of
/// 1 / D: scaled by it on both sides, the matrix has the constant for its smooth mode again. Empty
/// if there is no such vector. `a` is scalar, with the diagonal first in each row.
Buffer<double> find_smooth_scale(Csr a, Suspicion suspicion);

/// A few damped Jacobi steps on A v = 0, from v = 1, that keep v positive.
Buffer<double> relax_constant(const Csr& a, int steps);

}  // namespace acmg
