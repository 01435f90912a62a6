// Smoothers that are polynomials in D^-1 A, D being the diagonal blocks, and rho its largest
// eigenvalue. Each is a run of Jacobi steps, whose dampings are the reciprocals of its roots.
#pragma once

#include "relaxation/smoother.hpp"

namespace acmg {

/// One step of 1 / rho.
std::unique_ptr<Smoother> make_richardson(const SmootherInputs& inputs);

/// One step of the option `damping`, or of 4 / (3 rho).
std::unique_ptr<Smoother> make_jacobi(const SmootherInputs& inputs);

/// Chebyshev's polynomial of the fourth kind and degree 2, with the roots rho sin^2(k pi / 5)
/// (J. Lottes, "Optimal polynomial smoothers for multigrid V-cycles").
std::unique_ptr<Smoother> make_chebyshev(const SmootherInputs& inputs);

}  // namespace acmg
