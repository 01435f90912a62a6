#pragma once

#include <optional>

#include "transform/trial.hpp"

namespace acmg {

/// For a symmetric matrix D K D, where the rows of K sum to about zero, finds a smooth multiple of
/// 1 / D: scaled by it on both sides, the matrix has the constant for its smooth mode again.
/// Nothing if there is no such vector. `a` is scalar, with the diagonal first in each row.
std::optional<Buffer<double>> find_smooth_scale(Csr a, const ScalingPlan& plan,
                                                const TrialMaker& trials);

/// Jacobi steps v -= 0.6 D^-1 A v from v = 1, each kept between 0.7 v and 2 v, and so positive.
Buffer<double> relax_constant(const Csr& a, int steps, const Team& team);

}  // namespace acmg
