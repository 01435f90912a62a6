#pragma once

#include "relaxation/smoother.hpp"

namespace acmg {

/// Hybrid Gauss-Seidel: the stretches of a SweepOrder are swept at once, and see each other's old
/// values. A node with such lagged couplings has its step damped by their l1 sum.
std::unique_ptr<Smoother> make_gauss_seidel(const SmootherInputs& inputs);

/// The size of a block A_ij beside the diagonal, given D_i^-1 and D_j^-1. A scalar is measured by
/// its row, |a_ij / a_ii|, as suits any matrix. A block's entries have different units, so it is
/// measured from both sides: by the 4-norm of the singular values of D_i^-1/2 A_ij D_j^-1/2, a
/// close bound on the largest. Their mean would leave a shell's sweep divergent.
double coupling_size(const double* block, const double* row_inverse, const double* column_inverse,
                     int size);

}  // namespace acmg
