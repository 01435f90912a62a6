#include "linalg/sweep_order.hpp"

#include <bit>
#include <numeric>

#include "core/error.hpp"

namespace acmg {
namespace {

constexpr int most_colours = 64;

/// How many couplings of a node fall into each part of a SlicedMatrix.
using Couplings = std::array<Index, 3>;

/// A slice takes as many steps in each part as the node that has the most couplings there.
void raise(Couplings& steps, const Couplings& of_node) {
  for (int part = 0; part < 3; ++part) steps[part] = std::max(steps[part], of_node[part]);
}

Buffer<Index> starts_of(const Buffer<Couplings>& steps) {
  Buffer<Index> start(3 * steps.size() + 1);
  for (std::size_t part = 0; part < 3; ++part) {
    for (std::size_t s = 0; s < steps.size(); ++s)
      start[part * steps.size() + s + 1] = steps[s][part];
  }
  counts_to_offsets(start, "entries of a stretch");
  return start;
}

/// Colours the windows of one stretch, and sorts each colour's nodes by their numbers of couplings,
/// so that slices need little padding.
class WindowPlanner {
 public:
  /// Counts of earlier couplings that differ by under `tolerance` are much the same.
  WindowPlanner(const Csr& a, Range stretch, Index tolerance)
      : a_(a), stretch_(stretch), tolerance_(tolerance), rank_(stretch.size() + 1, unranked) {
    rank_.back() = outside;
    node_at.reserve(stretch.size() + stretch.size() / 8);
  }

  Buffer<Index> node_at = Buffer<Index>(slice_lanes, none);
  Buffer<Couplings> steps{Couplings{}};  ///< of each slice
  /// Not where a colour has couplings within it, as a one-sided pattern or a hub may give.
  bool steps_are_exact = true;

  void plan(Range window) {
    colour_greedily(window);
    count_couplings(window);
    sort_nodes(window);
    for (auto next = sorted_.begin(); next != sorted_.end();) {
      const Rank colour = rank_of(window.begin + *next);
      std::array<Index, slice_lanes> nodes;
      Couplings most{};
      for (Index& node : nodes) {
        const bool fits = next != sorted_.end() && rank_of(window.begin + *next) == colour;
        if (fits) raise(most, couplings_[*next]);
        node = fits ? window.begin + *next++ : none;
      }
      node_at.insert(node_at.end(), nodes.begin(), nodes.end());
      steps.push_back(most);
    }
    std::fill_n(&rank_of(window.begin), window.size(), swept);
  }

 private:
  /// Orders the stretch's nodes as seen from the window in hand.
  using Rank = std::uint16_t;
  static constexpr Rank swept = 0;
  static constexpr Rank first_colour = 1;
  static constexpr Rank unranked = first_colour + most_colours;
  static constexpr Rank outside = 2 * unranked + 1;

  /// All nodes outside the stretch share the last place.
  Rank& rank_of(Index node) {
    return rank_[std::min<unsigned>(node - stretch_.begin, stretch_.size())];
  }

  /// Also notes the slot in `rank_` of each coupling.
  void colour_greedily(Range window) {
    static constexpr auto bit_of = [] {
      std::array<std::uint64_t, outside + 1> bits{};
      for (int c = 0; c + 1 < most_colours; ++c) bits[first_colour + c] = std::uint64_t{1} << c;
      return bits;
    }();
    const Offset first = a_.start[window.begin];
    slots_.resize(a_.start[window.end] - first);
    std::transform(a_.column.data() + first, a_.column.data() + first + slots_.size(),
                   slots_.data(), [own = stretch_](Index j) {
                     return static_cast<Rank>(std::min<unsigned>(j - own.begin, own.size()));
                   });
    for (Index i = window.begin; i < window.end; ++i) {
      std::uint64_t used = 0;
      for (const Rank slot : slots_of(i, first)) used |= bit_of[rank_[slot]];
      rank_of(i) = first_colour + std::countr_one(used);
    }
  }
  [[nodiscard]] std::span<const Rank> slots_of(Index i, Offset first) const {
    return {slots_.data() + (a_.start[i] - first + 1), slots_.data() + (a_.start[i + 1] - first)};
  }

  void count_couplings(Range window) {
    // By the other node's rank less one's own: three counts of 16 bits, as a stretch has no more.
    static constexpr auto counts_of = [] {
      std::array<std::uint64_t, unranked + outside + 1> counts{};
      for (int k = 0; k <= 2 * unranked; ++k)
        counts[k] = std::uint64_t{1} << (k < unranked ? 0 : k > unranked ? 16 : 32);
      return counts;
    }();
    couplings_.resize(window.size());
    for (Index i = window.begin; i < window.end; ++i) {
      const std::span<const Rank> slots = slots_of(i, a_.start[window.begin]);
      const std::uint64_t* const by_rank = counts_of.data() + unranked - rank_of(i);
      std::uint64_t sum = 0;
      for (const Rank slot : slots) sum += by_rank[rank_[slot]];
      const auto field = [sum](int k) { return static_cast<Index>(sum >> 16 * k & 0xffff); };
      couplings_[i - window.begin] = {field(0), field(1), count_of(slots) - field(0) - field(1)};
      steps_are_exact &= field(2) == 0;
    }
  }

  /// By colour, and then back and forth through classes of the three counts, so that no slice
  /// straddles a jump in one.
  void sort_nodes(Range window) {
    Couplings most{};
    for (const Couplings& each : couplings_) raise(most, each);
    const float per_class = 1.0F / static_cast<float>(tolerance_);
    const auto classes_of = [per_class](const Couplings& c) {
      return Couplings{std::min((c[2] + 3) / 4, 255),
                       std::min(static_cast<Index>((c[0] + 0.5F) * per_class), 255),
                       std::min(c[1], 255)};
    };
    most = classes_of(most);
    keys_.resize(window.size());
    Index largest = 0;
    for (Index n = 0; n < window.size(); ++n) {
      const Couplings own = classes_of(couplings_[n]);
      Index key = rank_[window.begin - stretch_.begin + n] - first_colour;
      for (Index k = 0, turn = 1; k < 3; turn = k == 0 ? own[0] : turn + own[k], ++k)
        key = key * (most[k] + 1) + (turn % 2 == 1 ? own[k] : most[k] - own[k]);
      largest = std::max(largest, keys_[n] = key);
    }
    sorted_.resize(window.size());
    spare_.resize(window.size());
    std::iota(sorted_.begin(), sorted_.end(), 0);
    // A radix sort, which mostly takes one pass.
    constexpr int digit_bits = 11;
    for (int shift = 0; shift < 31 && largest >> shift > 0; shift += digit_bits) {
      const auto digit = [shift](Index key) { return key >> shift & ((1 << digit_bits) - 1); };
      std::array<Index, (1 << digit_bits) + 1> next{};
      for (const Index key : keys_) ++next[digit(key) + 1];
      std::partial_sum(next.begin(), next.end(), next.begin());
      for (const Index n : sorted_) spare_[next[digit(keys_[n])]++] = n;
      sorted_.swap(spare_);
    }
  }

  const Csr& a_;
  Range stretch_;
  Index tolerance_;
  Buffer<Rank> rank_;
  Buffer<Rank> slots_;
  Buffer<Couplings> couplings_;
  Buffer<Index> keys_;
  Buffer<Index> sorted_;
  Buffer<Index> spare_;
};

/// Few enough that few couplings are lagged, and two as soon as a second thread pays. A stretch has
/// under 40,000 unknowns, so that 16 bits number its places, padding and all.
Index count_stretches(const Csr& a) {
  const bool worth_two = a.value.size() >= 40000 && a.rows > 1;
  return worth_two ? std::max(a.scalar_rows() / 16384 & ~1, 2) : 1;
}

/// The couplings that a pass reads, padding and all.
double padded_couplings(const SweepOrder& order) {
  double steps = 0;
  for (const Stretch& stretch : order.stretches) steps += stretch.start.back();
  return slice_lanes * steps;
}

}  // namespace

SweepOrder order_in_stretches(const Csr& a, Index count) {
  // Long rows take many colours and come in many lengths, and only a large window then holds eight
  // alike. Short ones gain more from a window that stays in the first-level cache.
  const auto row_length =
      static_cast<Index>(std::min<Offset>(a.entries() / std::max(a.rows, 1), 64));
  const Index window_size = std::max(64 * row_length * row_length, 2048);
  SweepOrder order{a.block.height, a.rows, {}, std::vector<Stretch>(count)};
  std::vector<Buffer<Index>> pieces(count);
  run_tasks(count, [&](Index s) {
    const auto boundary = [&](std::int64_t k) { return static_cast<Index>(a.rows * k / count); };
    const Range nodes = order.stretches[s].nodes = {boundary(s), boundary(s + 1)};
    WindowPlanner planner(a, nodes, 1 + row_length / 12);
    const Partition windows(nodes.size(), window_size);
    for (Index w = 0; w < windows.parts(); ++w)
      planner.plan({nodes.begin + windows[w].begin, nodes.begin + windows[w].end});
    if (planner.steps_are_exact) order.stretches[s].start = starts_of(planner.steps);
    pieces[s] = std::move(planner.node_at);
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
  const auto is_counted = [](const Stretch& stretch) { return !stretch.start.empty(); };
  if (std::ranges::all_of(order.stretches, is_counted)) return order;
  return with_pattern_of(a, std::move(order));
}

SweepOrder order_for_sweeps(const Csr& a) {
  SweepOrder order = order_in_stretches(a, count_stretches(a));
  // Half of a small, irregular level may have too few nodes alike to fill its slices. The padding
  // then costs about what the second thread gains, and is a plain loss on one.
  const bool is_small = a.scalar_rows() <= 16384 && a.value.size() <= 500000;
  const double padded = padded_couplings(order);
  if (order.stretches.size() == 1 || !is_small || padded < 1.5 * (a.entries() - a.rows))
    return order;
  SweepOrder whole = order_in_stretches(a, 1);
  if (padded_couplings(whole) < 0.8 * padded) return whole;
  return order;
}

SweepOrder with_pattern_of(const Csr& a, SweepOrder order) {
  Buffer<Index> slice_of(a.rows);
  order.for_each_node(
      [&](Index node, Index place) { slice_of[node] = place / order.slice_length(); });
  run_tasks(count_of(order.stretches), [&](Index s) {
    Stretch& stretch = order.stretches[s];
    Buffer<Couplings> steps(stretch.slices.size(), Couplings{});
    for (Index i = stretch.nodes.begin; i < stretch.nodes.end; ++i) {
      const Index own = slice_of[i];
      Couplings count{};
      for (const Index j : a.columns_of(i).subspan(1)) {
        count[0] += Range{stretch.slices.begin, own}.contains(slice_of[j]);
        count[1] += Range{own + 1, stretch.slices.end}.contains(slice_of[j]);
      }
      count[2] = count_of(a.columns_of(i)) - 1 - count[0] - count[1];
      raise(steps[own - stretch.slices.begin], count);
    }
    stretch.start = starts_of(steps);
  });
  return order;
}

Buffer<Index> SweepOrder::places() const {
  Buffer<Index> place(nodes);
  for_each_node([&](Index node, Index at) { place[node] = at; });
  return place;
}

}  // namespace acmg
