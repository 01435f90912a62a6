// A level's matrices in the form that the cycle sweeps. Each equation is divided by its diagonal
// block D, which spares the kernels a diagonal and keeps every value within the range of a float.
#pragma once

#include "linalg/sliced_matrix.hpp"

namespace acmg {

/// The D of a level, as seen by the cycle: the matrix's diagonal blocks over `damping`.
struct Diagonal {
  const Csr& matrix;    ///< with the diagonal first in each row
  ConstVector inverse;  ///< of the matrix's own blocks
  std::span<const float> damping;
};

/// For each node, 1, or less where its lagged couplings are so strong that a sweep could diverge.
Buffer<float> guard_lagged_couplings(const Csr& a, ConstVector inverse_diagonal,
                                     const SweepPlan& plan);

// D^-1 A = I + earlier + rest. The two parts multiply a vector of two halves, the old values and
// then the new: only couplings to later nodes of the same stretch point into the second half.
inline constexpr Range earlier_part{0, 1};
inline constexpr Range rest_part{1, 2};
inline constexpr Range both_parts{0, 2};

// Each of these allocates the first time, and after that only writes new values.

template <class Real>
void split_matrix(const Diagonal& d, const SweepPlan& plan, SlicedMatrix<Real>& sliced);

/// Minus P, as sweeps subtract.
template <class Real>
void slice_prolongation(const Csr& p, const SweepOrder& fine, const SweepOrder& coarse,
                        SlicedMatrix<Real>& sliced);

/// Minus D_coarse^-1 R D_fine.
template <class Real>
void slice_restriction(const Csr& r, const SweepOrder& fine, const SweepOrder& coarse,
                       const Diagonal& fine_d, const Diagonal& coarse_d,
                       SlicedMatrix<Real>& sliced);

}  // namespace acmg
