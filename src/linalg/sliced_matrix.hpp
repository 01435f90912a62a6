#pragma once

#include "linalg/sweep_order.hpp"

namespace acmg {

/// A matrix in sliced ELLPACK form, its rows in a SweepOrder. A step holds one entry of each row of
/// a slice; rows shorter than their slice are padded with zeros in column 0. It may be the sum of
/// several parts, stored one after another.
template <class Real>
struct SlicedMatrix {
  BlockShape block;
  Index width = 0;  ///< the length of the vectors that it multiplies, or of each half
  Index slices = 0;
  Buffer<Index> start;   ///< [parts][slices], in steps, and then the end
  Buffer<Index> column;  ///< [steps][lane]: a place in a vector
  Buffer<Real> value;    ///< [steps][block.height][block.width][lane]

  [[nodiscard]] double bytes() const {
    return static_cast<double>((start.size() + column.size()) * sizeof(Index) +
                               value.size() * sizeof(Real));
  }
};

/// out = b - M x, a slice at a time. Every step of the cycle has this form; it is
/// Gauss-Seidel where `out` is a part of `x`.
template <class Real>
struct Sweep {
  Real* out = nullptr;
  const Real* b = nullptr;  ///< null for zero
  const SlicedMatrix<Real>* matrix = nullptr;
  Range parts{0, 1};
  const Real* x = nullptr;
  Real* copy = nullptr;         ///< gets `out` too, unless null
  const Real* fetch = nullptr;  ///< the part of `x` to fetch ahead of the sweep, or null
  bool backward = false;
};

/// `width` is 1 or batch_width.
template <class Real>
void run_sweep(const Sweep<Real>& sweep, const SweepOrder& rows, int width);

}  // namespace acmg
