#pragma once

#include "krylov/krylov.hpp"
#include "multigrid/cycle.hpp"

namespace acmg {

/// A throwaway hierarchy, with which setup finds out what an unusual symmetric matrix needs. The
/// diagonal is raised by this share, so that a singular matrix has an inverse too.
inline constexpr double trial_shift = 1e-11;
Cycle make_trial(Csr a, Table modes);

/// The values stored on all levels, over those on the first.
double operator_complexity(const Cycle& trial);

/// CG from x = 0, until the residual has shrunk by `reduction`. The vectors go node by node.
KrylovResult solve_on_trial(Cycle& trial, const Buffer<double>& b, Buffer<double>& x,
                            double reduction, int max_iterations);

}  // namespace acmg
