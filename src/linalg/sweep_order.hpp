#pragma once

#include <vector>

#include "linalg/csr.hpp"

namespace acmg {

/// The nodes of a slice, which are not coupled to each other and are relaxed at once.
inline constexpr int slice_lanes = 8;

/// The order in which Gauss-Seidel visits a level's nodes, which is also their order in the cycle's
/// vectors. The nodes are cut into stretches, which threads sweep at the same time; a stretch into
/// windows small enough for the first-level cache; and a window into colours of whole slices.
/// Nothing in it depends on the number of threads.
///
/// A vector holds [slice][component][lane]. Slice 0 is always zero, for padding to point at.
struct SweepOrder {
  int block_size = 1;
  Buffer<Index> node_at;         ///< [slices][slice_lanes]; `none` for padding
  Buffer<Index> place;           ///< for each node, where its first component is in a vector
  std::vector<Range> stretches;  ///< of slices

  [[nodiscard]] Index slices() const { return count_of(node_at) / slice_lanes; }
  [[nodiscard]] Index slice_length() const { return block_size * slice_lanes; }
  [[nodiscard]] Index vector_length() const { return slices() * slice_length(); }
};

/// For each slice, the most couplings that one of its nodes has to nodes swept before it, and to
/// the others. A coupling is lagged if it leaves the stretch, or stays within the slice.
struct SliceWidth {
  Index earlier = 0;
  Index later_or_lagged = 0;  ///< and one more for a node that has a lagged coupling
};

struct SweepPlan {
  SweepOrder order;
  Buffer<SliceWidth> widths;
  std::vector<Buffer<Index>>
      lagging;  ///< for each stretch, its nodes that may have a lagged coupling
};

/// `a` has the diagonal first in each row.
SweepPlan plan_sweep(const Csr& a);

/// The plan for another matrix in the same order.
SweepPlan plan_sweep(const Csr& a, SweepOrder order);

/// Tells which way the couplings of one slice's nodes point, from the places of their other ends.
class SliceView {
 public:
  SliceView(const SweepOrder& order, Range stretch, Index slice)
      : earlier_{stretch.begin * order.slice_length(), slice * order.slice_length()},
        later_{(slice + 1) * order.slice_length(), stretch.end * order.slice_length()} {}

  [[nodiscard]] bool is_earlier(Index place) const { return holds(earlier_, place); }
  [[nodiscard]] bool is_later(Index place) const { return holds(later_, place); }
  [[nodiscard]] bool is_lagged(Index place) const { return is_earlier(place) == is_later(place); }

 private:
  /// One comparison, and no branch.
  static bool holds(Range range, Index place) {
    return static_cast<unsigned>(place - range.begin) < static_cast<unsigned>(range.size());
  }
  Range earlier_;
  Range later_;
};

}  // namespace acmg
