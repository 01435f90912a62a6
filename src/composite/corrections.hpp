#pragma once

#include "composite/recovered_form.hpp"
#include "core/function_ref.hpp"

namespace acmg::composite {

/// Returns A^-1 r to about three digits.
using RoughSolve = FunctionRef<Buffer<double>(ConstVector)>;

/// Takes x from the plain solution to that of (A + T) x = b, by `count` corrections, or with 0 by
/// as many as pay. Returns the load b - T u of the last. Warns where the mesh does not resolve the
/// solution, and refuses where the result could not be trusted at all.
Buffer<double> apply_corrections(const ScalarProblem& problem, const RecoveredForm& form, int count,
                                 RoughSolve solve, DirectSolve solve_other, Vector x,
                                 Findings& findings);

}  // namespace acmg::composite
