// Smoothers that are polynomials in the matrix, each as the map from a residual to a correction.
// They refer to `a` and `inverse_diagonal` (see invert_diagonal), which must outlive them.
#pragma once

#include <memory>

#include "core/operator.hpp"
#include "linalg/csr.hpp"

namespace acmg {

/// A step of 1 over the largest eigenvalue, on the matrix scaled to a unit diagonal.
std::unique_ptr<Operator> make_richardson(const Csr& a, ConstVector inverse_diagonal);

/// A `damping` of 0 stands for 4/3 over the largest eigenvalue of D^-1 A.
std::unique_ptr<Operator> make_jacobi(const Csr& a, ConstVector inverse_diagonal, double damping);

/// Of the fourth kind, which needs only the top of the spectrum of D^-1 A.
std::unique_ptr<Operator> make_chebyshev(const Csr& a, ConstVector inverse_diagonal);

}  // namespace acmg
