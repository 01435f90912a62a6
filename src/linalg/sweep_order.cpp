#include "linalg/sweep_order.hpp"

#include <bit>
#include <numeric>

#include "core/error.hpp"
#include "core/instructions.hpp"

namespace acmg {
namespace {

constexpr int most_colours = 64;

struct alignas(128) StretchPlan {
  Buffer<Index> node_at;
  Buffer<SliceWidth> widths;
  Buffer<Index> lagging;
};

void widen(SliceWidth& slice, const SliceWidth& node) {
  slice.earlier = std::max(slice.earlier, node.earlier);
  slice.later_or_lagged = std::max(slice.later_or_lagged, node.later_or_lagged);
}

/// Colours the windows of one stretch, and sorts each colour's nodes by their numbers of couplings,
/// so that slices need little padding.
class WindowPlanner {
 public:
  WindowPlanner(const Csr& a, Range stretch)
      : a_(a), stretch_(stretch), rank_(stretch.size() + 1, unranked) {}

  void plan(Range window, StretchPlan& out) {
    colour_greedily(window);
    count_couplings(window, out.lagging);
    sorted_.resize(window.size());
    std::iota(sorted_.begin(), sorted_.end(), 0);
    sort_by([&](Index n) { return widths_[n].later_or_lagged; });
    sort_by([&](Index n) { return widths_[n].earlier; });
    sort_by([&](Index n) { return rank_of(window.begin + n) - first_colour; });

    for (auto next = sorted_.begin(); next != sorted_.end();) {
      const Rank colour = rank_of(window.begin + *next);
      SliceWidth width;
      for (int lane = 0; lane < slice_lanes; ++lane) {
        const bool fits = next != sorted_.end() && rank_of(window.begin + *next) == colour;
        out.node_at.push_back(fits ? window.begin + *next : none);
        if (fits) widen(width, widths_[*next++]);
      }
      out.widths.push_back(width);
    }
    std::fill_n(&rank_of(window.begin), window.size(), swept);
  }

 private:
  /// Orders the stretch's nodes as seen from the window in hand.
  using Rank = std::uint16_t;
  static constexpr Rank swept = 0;
  static constexpr Rank first_colour = 1;
  static constexpr Rank unranked = first_colour + most_colours;

  /// All nodes outside the stretch share the last place.
  [[nodiscard]] unsigned slot_of(Index node) const {
    return std::min<unsigned>(node - stretch_.begin, stretch_.size());
  }
  Rank& rank_of(Index node) { return rank_[slot_of(node)]; }

  void colour_greedily(Range window) {
    static constexpr auto bit_of = [] {
      std::array<std::uint64_t, unranked + 1> bits{};
      for (int c = 0; c + 1 < most_colours; ++c) bits[first_colour + c] = std::uint64_t{1} << c;
      return bits;
    }();
    for (Index i = window.begin; i < window.end; ++i) {
      std::uint64_t used = 0;
      for (const Index j : a_.columns_of(i).subspan(1)) used |= bit_of[rank_of(j)];
      rank_of(i) = first_colour + std::countr_one(used);
    }
  }

  /// Coupled nodes share a colour only where colours ran out or the pattern is not symmetric. Such
  /// a coupling may turn out to point either way, so it is counted both ways.
  void count_couplings(Range window, Buffer<Index>& lagging) {
    widths_.resize(window.size());
    for (Index i = window.begin; i < window.end; ++i) {
      const Rank own = rank_of(i);
      const Indices others = a_.columns_of(i).subspan(1);
      Index before = 0;
      Index beside = 0;
      unsigned furthest = 0;
      for (const Index j : others) {
        before += rank_of(j) < own;
        beside += rank_of(j) == own;
        furthest = std::max(furthest, slot_of(j));
      }
      const bool lagged = beside > 0 || furthest == static_cast<unsigned>(stretch_.size());
      widths_[i - window.begin] = {before + beside, count_of(others) - before + lagged};
      if (lagged) lagging.push_back(i);
    }
  }

  /// A stable counting sort.
  template <class Key>
  void sort_by(const Key& key) {
    constexpr Index most = 255;
    std::array<Index, most + 2> next{};
    for (const Index n : sorted_) ++next[std::min<Index>(key(n), most) + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    spare_.resize(sorted_.size());
    for (const Index n : sorted_) spare_[next[std::min<Index>(key(n), most)]++] = n;
    sorted_.swap(spare_);
  }

  const Csr& a_;
  Range stretch_;
  Buffer<Rank> rank_;
  Buffer<SliceWidth> widths_;
  Buffer<Index> sorted_;
  Buffer<Index> spare_;
};

/// Few enough stretches that few couplings are lagged, and two as soon as a second thread pays.
Partition cut_into_stretches(const Csr& a) {
  const Index long_stretch = 16384 / a.block.height;
  const bool worth_two = a.value.size() >= 40000;
  return {a.rows, std::max(worth_two ? std::min(long_stretch, a.rows / 2) : a.rows, 1)};
}

}  // namespace

SweepPlan plan_sweep(const Csr& a) {
  constexpr Index window_size = 2048;
  const Partition stretches = cut_into_stretches(a);
  std::vector<StretchPlan> pieces(stretches.parts());
  run_tasks(stretches.parts(), [&](Index s) {
    const Range stretch = stretches[s];
    WindowPlanner planner(a, stretch);
    const Partition windows(stretch.size(), window_size);
    for (Index w = 0; w < windows.parts(); ++w) {
      planner.plan({stretch.begin + windows[w].begin, stretch.begin + windows[w].end}, pieces[s]);
    }
  });

  SweepPlan plan;
  SweepOrder& order = plan.order;
  order.block_size = a.block.height;
  Index slices = 1;
  for (StretchPlan& piece : pieces) {
    plan.lagging.push_back(std::move(piece.lagging));
    order.stretches.push_back({slices, slices + count_of(piece.widths)});
    slices = order.stretches.back().end;
  }
  checked_count(std::int64_t{2} * slices * order.slice_length(), "vector entries of the cycle");
  order.node_at.resize(static_cast<std::size_t>(slices) * slice_lanes);
  std::fill_n(order.node_at.begin(), slice_lanes, none);
  order.place.resize(a.rows);
  plan.widths.resize(slices);
  run_tasks(stretches.parts(), [&](Index s) {
    const Index first = order.stretches[s].begin;
    std::copy(pieces[s].widths.begin(), pieces[s].widths.end(), plan.widths.begin() + first);
    Index at = first * slice_lanes;
    for (const Index node : pieces[s].node_at) {
      if (node != none)
        order.place[node] = at / slice_lanes * order.slice_length() + at % slice_lanes;
      order.node_at[at++] = node;
    }
  });
  return plan;
}

SweepPlan plan_sweep(const Csr& a, SweepOrder order) {
  Buffer<SliceWidth> widths(order.slices());
  run_tasks(count_of(order.stretches), [&](Index s) {
    const Range stretch = order.stretches[s];
    for (Index at = stretch.begin * slice_lanes; at < stretch.end * slice_lanes; ++at) {
      if (order.node_at[at] == none) continue;
      const SliceView view(order, stretch, at / slice_lanes);
      // The given order may come with a damped diagonal anywhere, so every node gets room for one.
      SliceWidth node{0, 1};
      for (const Index j : a.columns_of(order.node_at[at]).subspan(1)) {
        ++(view.is_earlier(order.place[j]) ? node.earlier : node.later_or_lagged);
      }
      widen(widths[at / slice_lanes], node);
    }
  });
  return {std::move(order), std::move(widths), {}};
}

}  // namespace acmg
