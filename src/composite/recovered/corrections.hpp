#pragma once

#include "composite/recovered/recovered_form.hpp"

namespace acmg::composite {

/// Returns A^-1 r to about three digits.
using RoughSolve = FunctionRef<Buffer<double>(ConstVector)>;

struct Corrected {
  Buffer<double> load;  ///< b - T u, which x solves with the plain matrix
  int corrections = 0;
  /// The difference between two estimates of the correction, over its size.
  double uncertainty = 0;
  std::string doubt;  ///< what that means, as a clause
};

/// Takes x from the plain solution to that of (A + T) x = b, by `count` corrections, or with 0 by
/// as many as pay.
Corrected apply_corrections(const GivenSystem& problem, const RecoveredForm& form, int count,
                            RoughSolve solve, DirectSolve solve_other, Vector x);

}  // namespace acmg::composite
