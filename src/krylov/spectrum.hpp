// Measures of a preconditioner's quality. Both approach the true value from below.
#pragma once

#include "core/operator.hpp"

namespace acmg {

/// The condition number of M A from CG's coefficients: x += alphas[k] p, and then
/// p = z + betas[k] p. A last beta is not needed. NaN if there is no step, or M A is not definite.
double condition_from_cg(ConstVector alphas, ConstVector betas);

/// The energy norm of I - M A, to about three digits, for a symmetric positive semidefinite A and
/// any M. NaN if A shows itself indefinite. Unknowns with a zero `diagonal` stay zero.
double energy_contraction(Operator& a, ConstVector diagonal, Operator& m);

}  // namespace acmg
