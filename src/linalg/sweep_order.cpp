#include "linalg/sweep_order.hpp"

#include <bit>
#include <numeric>

#include "core/error.hpp"

namespace acmg {
namespace {

constexpr int most_colours = 64;
constexpr Index most_key = 255;

/// How many couplings of a node fall into each part of a SlicedMatrix, or a class of that.
struct Couplings {
  Index earlier;
  Index later;
  Index lagged;
};

/// Colours the windows of one stretch, and sorts each colour's nodes by their numbers of couplings,
/// so that slices need little padding.
class WindowPlanner {
 public:
  /// Counts of earlier couplings that differ by under `tolerance` are much the same.
  WindowPlanner(const Csr& a, Range stretch, Index tolerance)
      : a_(a), stretch_(stretch), tolerance_(tolerance), rank_(stretch.size() + 1, unranked) {}

  void plan(Range window, Buffer<Index>& node_at) {
    colour_greedily(window);
    count_couplings(window);
    sorted_.resize(window.size());
    std::iota(sorted_.begin(), sorted_.end(), 0);
    // Back and forth through classes of the three counts, so that no slice straddles a jump in one.
    const auto snaked = [](Index count, Index turn) {
      return turn % 2 == 1 ? count : most_key - std::min(count, most_key);
    };
    sort_by([&](Index n) {
      return snaked(couplings_[n].later, couplings_[n].earlier + couplings_[n].lagged);
    });
    sort_by([&](Index n) { return snaked(couplings_[n].earlier, couplings_[n].lagged); });
    sort_by([&](Index n) { return couplings_[n].lagged; });
    sort_by([&](Index n) { return rank_of(window.begin + n) - first_colour; });

    for (auto next = sorted_.begin(); next != sorted_.end();) {
      const Rank colour = rank_of(window.begin + *next);
      for (int lane = 0; lane < slice_lanes; ++lane) {
        const bool fits = next != sorted_.end() && rank_of(window.begin + *next) == colour;
        node_at.push_back(fits ? window.begin + *next++ : none);
      }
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

  void count_couplings(Range window) {
    couplings_.resize(window.size());
    for (Index i = window.begin; i < window.end; ++i) {
      const Rank own = rank_of(i);
      const Indices others = a_.columns_of(i).subspan(1);
      Index earlier = 0;
      Index outside = 0;
      for (const Index j : others) {
        earlier += rank_of(j) < own;
        outside += slot_of(j) == static_cast<unsigned>(stretch_.size());
      }
      couplings_[i - window.begin] = {static_cast<Index>(earlier / tolerance_),
                                      count_of(others) - earlier - outside, (outside + 3) / 4};
    }
  }

  /// A stable counting sort.
  template <class Key>
  void sort_by(const Key& key) {
    std::array<Index, most_key + 2> next{};
    for (const Index n : sorted_) ++next[std::min<Index>(key(n), most_key) + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    spare_.resize(sorted_.size());
    for (const Index n : sorted_) spare_[next[std::min<Index>(key(n), most_key)]++] = n;
    sorted_.swap(spare_);
  }

  const Csr& a_;
  Range stretch_;
  unsigned tolerance_;
  Buffer<Rank> rank_;
  Buffer<Couplings> couplings_;
  Buffer<Index> sorted_;
  Buffer<Index> spare_;
};

/// A slice takes as many steps in each part as the node that has the most couplings there.
Buffer<Index> count_steps(const Csr& a, Range nodes, Indices node_at) {
  const auto size = static_cast<unsigned>(nodes.size());
  const Index slices = count_of(node_at) / slice_lanes;
  Buffer<std::int16_t> slice_of(size + 1, none);  // the last is for all nodes outside
  for (Index k = 0; k < count_of(node_at); ++k) {
    if (node_at[k] != none)
      slice_of[node_at[k] - nodes.begin] = static_cast<std::int16_t>(k / slice_lanes);
  }
  Buffer<Index> start(3 * slices + 1, 0);
  for (Index i = nodes.begin; i < nodes.end; ++i) {
    const int own = slice_of[i - nodes.begin];
    const Indices others = a.columns_of(i).subspan(1);
    std::array<Index, 3> count{};
    for (const Index j : others) {
      const int slice = slice_of[std::min<unsigned>(j - nodes.begin, size)];
      count[0] += static_cast<unsigned>(slice) < static_cast<unsigned>(own);
      count[1] += slice > own;
    }
    count[2] = count_of(others) - count[0] - count[1];
    for (int part = 0; part < 3; ++part)
      start[part * slices + own + 1] = std::max(start[part * slices + own + 1], count[part]);
  }
  counts_to_offsets(start, "entries of a stretch");
  return start;
}

/// Few enough that few couplings are lagged, and two as soon as a second thread pays. A stretch has
/// under 40,000 unknowns, so that 16 bits number its places, padding and all.
Index count_stretches(const Csr& a) {
  const bool worth_two = a.value.size() >= 40000 && a.rows > 1;
  return worth_two ? std::max(a.scalar_rows() / 16384 & ~1, 2) : 1;
}

}  // namespace

SweepOrder order_for_sweeps(const Csr& a) {
  // Long rows take many colours and come in many lengths, and only a large window then holds eight
  // alike. Short ones gain more from a window that stays in the first-level cache.
  const auto row_length =
      static_cast<Index>(std::min<Offset>(a.entries() / std::max(a.rows, 1), 64));
  const Index window_size = std::max(64 * row_length * row_length, 2048);
  SweepOrder order{a.block.height, a.rows, {}, std::vector<Stretch>(count_stretches(a))};
  const Index count = count_of(order.stretches);
  std::vector<Buffer<Index>> pieces(count);
  run_tasks(count, [&](Index s) {
    const auto boundary = [&](std::int64_t k) { return static_cast<Index>(a.rows * k / count); };
    const Range nodes = order.stretches[s].nodes = {boundary(s), boundary(s + 1)};
    WindowPlanner planner(a, nodes, 1 + row_length / 12);
    const Partition windows(nodes.size(), window_size);
    Buffer<Index> node_at(slice_lanes, none);
    node_at.reserve(nodes.size() + nodes.size() / 8);
    for (Index w = 0; w < windows.parts(); ++w)
      planner.plan({nodes.begin + windows[w].begin, nodes.begin + windows[w].end}, node_at);
    order.stretches[s].start = count_steps(a, nodes, node_at);
    pieces[s] = std::move(node_at);
  });

  Index slices = 0;
  for (Index s = 0; s < count; ++s) {
    order.stretches[s].slices = {slices, slices + count_of(pieces[s]) / slice_lanes};
    slices = order.stretches[s].slices.end;
  }
  checked_count(std::int64_t{slices} * order.slice_length(), "vector entries of the cycle");
  order.node_at.resize(static_cast<std::size_t>(slices) * slice_lanes);
  run_tasks(count, [&](Index s) {
    std::ranges::copy(pieces[s],
                      order.node_at.begin() + order.stretches[s].slices.begin * slice_lanes);
  });
  return order;
}

SweepOrder with_pattern_of(const Csr& a, SweepOrder order) {
  run_tasks(count_of(order.stretches), [&](Index s) {
    auto& [nodes, slices, start] = order.stretches[s];
    start = count_steps(
        a, nodes,
        Indices(order.node_at).subspan(slices.begin * slice_lanes, slices.size() * slice_lanes));
  });
  return order;
}

Buffer<Index> SweepOrder::places() const {
  Buffer<Index> place(nodes);
  for_each_node([&](Index node, Index at) { place[node] = at; });
  return place;
}

}  // namespace acmg
