// L D U factors of eight small matrices at once, one in each lane, in envelope (skyline) storage:
// each row of L and column of U is dense from its first entry to the diagonal.
#pragma once

#include "linalg/prefetch.hpp"
#include "linalg/slices.hpp"
#include "linalg/subgraph.hpp"

namespace acmg {

/// The nodes of each lane's matrix, in the order of elimination. A list may be short or empty.
using LaneNodes = std::array<Indices, slice_lanes>;

template <class Real>
struct EnvelopeFactors {
  Buffer<Index> start{0};      ///< [rows + 1], in steps
  Buffer<Real> lower;          ///< [step][lane]
  Buffer<Real> upper;          ///< the same, of U^T; empty where that is L
  Buffer<Real> inverse_pivot;  ///< [row][lane]; 0 for padding, and for a pivot lost in rounding

  [[nodiscard]] Index rows() const { return count_of(start) - 1; }

  /// Replaces x, [row][lane], by the solution.
  void solve(Real* x) const {
    using Values = Lanes<Real>;
    for (Index i = 0; i < rows(); ++i) {
      Real* const own = x + std::size_t{slice_lanes} * i;
      for (Index step = start[i]; step < start[i + 1]; step += 64 / sizeof(Values))
        prefetch(lower.data() + std::size_t{slice_lanes} * step, 2048);
      subtract_dot(lower.data() + std::size_t{slice_lanes} * start[i + 1], own,
                   start[i + 1] - start[i], own);
    }
    for (std::size_t k = 0; k < inverse_pivot.size(); k += slice_lanes)
      (Values::load(x + k) * Values::load(&inverse_pivot[k])).store(x + k);
    const Real* entry = (upper.empty() ? lower : upper).data() + lower.size();
    for (Index i = rows() - 1; i > 0; --i) {
      Real* out = x + std::size_t{slice_lanes} * i;
      const Values own = Values::load(out);
      for (Index k = start[i]; k < start[i + 1]; ++k) {
        Values other = Values::load(out -= slice_lanes);
        other -= Values::load(entry -= slice_lanes) * own;
        other.store(out);
      }
    }
  }

  /// *out -= the sum of the products of the `count` steps that end at x and at y.
  static void subtract_dot(const Real* x, const Real* y, Index count, Real* out) {
    using Values = Lanes<Real>;
    // Two sums hide the latency of addition.
    Values even = Values::load(out);
    Values odd = Values::all(0);
    std::ptrdiff_t k = -std::ptrdiff_t{slice_lanes} * count;
    for (; k < -slice_lanes; k += 2 * slice_lanes) {
      even -= Values::load(x + k) * Values::load(y + k);
      odd -= Values::load(x + k + slice_lanes) * Values::load(y + k + slice_lanes);
    }
    if (k < 0) even -= Values::load(x + k) * Values::load(y + k);
    even += odd;
    even.store(out);
  }
};

/// One thread's means to factor the parts of a matrix that couple some nodes, without pivoting.
/// They are first scaled to T A T, with t_i^2 = 1 / magnitude_i.
class EnvelopeFactoring {
 public:
  /// `a` has the diagonal first in each row. See coarse_magnitude, which may be empty.
  void factor(const Csr& a, ConstVector magnitude, bool symmetric, const LaneNodes& nodes);

  [[nodiscard]] const EnvelopeFactors<double>& factors() const { return factors_; }

  /// t_i, and 0 for padding.
  [[nodiscard]] double scale(Index row, int lane) const { return scale_[row * slice_lanes + lane]; }

 private:
  void lay_out(const Csr& a, const LaneNodes& nodes);
  void assemble(const Csr& a, ConstVector magnitude, Indices nodes, int lane);
  void eliminate();

  EnvelopeFactors<double> factors_;
  Buffer<double> scale_;
  Buffer<double> diagonal_;
  LocalNumbers numbers_;
};

}  // namespace acmg
