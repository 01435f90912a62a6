#include "sparse/ordering.hpp"

#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <utility>

#include "core/parallel.hpp"

namespace acmg {
namespace {

constexpr Index nodes_per_region = 32768;

/// Whether, in a sample, nearly every node is near its neighbours in number.
bool is_local(Pattern graph, std::span<const char> excluded) {
  constexpr Index samples = 256;
  const Index nodes = graph.nodes();
  Index tried = 0;
  Index scattered = 0;
  for (Index i = 0; i + 1 < nodes; i += std::max(nodes / samples, 1)) {
    if (excluded[i] != 0) continue;
    Index reach = 0;
    for (Index k = graph.start[i]; k < graph.start[i + 1]; ++k) {
      const Index j = graph.neighbour[k];
      if (excluded[j] == 0) reach = std::max(reach, std::abs(j - i));
    }
    ++tried;
    scattered += static_cast<Index>(reach > nodes / 16);
  }
  return 20 * scattered <= tried;
}

/// Grows regions from several sources at once, a layer a round. A node goes to the lowest claim,
/// that is, the earliest round and then the lowest region, whichever thread comes first.
class RegionSearch {
 public:
  RegionSearch(Pattern graph, std::span<const char> excluded)
      : graph_(graph), claim_(tabulate<Claim>(graph.nodes(), [&](Index i) {
          return excluded[i] != 0 ? taken : unclaimed;
        })) {}

  Buffer<Index> order() {
    const Partition sources(graph_.nodes(), nodes_per_region);
    if (sources.parts() > 1) grow_regions(sources);
    sweep_up_the_rest();

    std::vector<Index> start{0};
    for (const Region& region : regions_) start.push_back(start.back() + count_of(region.nodes));
    Buffer<Index> result(start.back());
    run_tasks(count_of(regions_), [&](Index r) {
      std::copy(regions_[r].nodes.begin(), regions_[r].nodes.end(), result.begin() + start[r]);
    });
    return result;
  }

 private:
  using Claim = std::uint32_t;
  static constexpr Claim taken = 0;
  static constexpr Claim unclaimed = UINT32_MAX;

  struct alignas(128) Region {
    Buffer<Index> nodes;
    std::size_t front = 0;  ///< where the last layer starts
  };

  void grow_regions(const Partition& sources) {
    const Index count = sources.parts();
    regions_.resize(count);
    Claim round = 1;
    for (Index r = 0; r < count; ++r) {
      const auto end = claim_.begin() + sources[r].end;
      const auto source = std::find(claim_.begin() + sources[r].begin, end, unclaimed);
      if (source == end) continue;
      *source = round + r;
      regions_[r].nodes.push_back(static_cast<Index>(source - claim_.begin()));
    }
    const auto is_growing = [](const Region& region) { return region.front < region.nodes.size(); };
    for (; std::any_of(regions_.begin(), regions_.end(), is_growing); round += count) {
      run_uneven_tasks(count, [&](Index r) {
        settle_front(regions_[r], round + r);
        advance_front<true>(regions_[r], round + count + r);
      });
    }
  }

  /// Drops the nodes of the last layer that went to a lower region, and fetches the others' rows.
  void settle_front(Region& region, Claim claim) {
    std::size_t kept = region.front;
    for (std::size_t q = region.front; q < region.nodes.size(); ++q) {
      const Index node = region.nodes[q];
      __builtin_prefetch(graph_.neighbour.data() + graph_.start[node]);
      region.nodes[kept] = node;
      kept += std::atomic_ref(claim_[node]).load(std::memory_order_relaxed) == claim ? 1 : 0;
    }
    region.nodes.resize(kept);
  }

  template <bool Contested>
  void advance_front(Region& region, Claim claim) {
    const std::size_t end = region.nodes.size();
    for (std::size_t q = std::exchange(region.front, end); q < end; ++q) {
      const Index node = region.nodes[q];
      for (Index k = graph_.start[node]; k < graph_.start[node + 1]; ++k) {
        const Index next = graph_.neighbour[k];
        std::atomic_ref held(claim_[next]);
        Claim seen = held.load(std::memory_order_relaxed);
        if constexpr (Contested) {
          while (seen > claim && !held.compare_exchange_weak(seen, claim)) {
          }
        } else if (seen > claim) {
          held.store(claim, std::memory_order_relaxed);
        }
        if (seen > claim) region.nodes.push_back(next);
      }
    }
  }

  /// Small graphs, and the components that held no source.
  void sweep_up_the_rest() {
    constexpr Claim last = unclaimed - 1;
    Region& rest = regions_.emplace_back();
    for (Index i = 0; i < graph_.nodes(); ++i) {
      if (claim_[i] != unclaimed) continue;
      claim_[i] = last;
      rest.nodes.push_back(i);
      while (rest.front < rest.nodes.size()) advance_front<false>(rest, last);
    }
  }

  Pattern graph_;
  Buffer<Claim> claim_;
  std::vector<Region> regions_;
};

}  // namespace

Buffer<Index> local_order(Pattern graph, std::span<const char> excluded) {
  if (is_local(graph, excluded)) {
    return indices_where(graph.nodes(), [&](Index i) { return excluded[i] == 0; });
  }
  return RegionSearch(graph, excluded).order();
}

Buffer<Index> positions_in(Indices order, Index size) {
  Buffer<Index> position = filled(size, none);
  parallel_for(count_of(order), [&](Index place) {
    if (order[place] != none) position[order[place]] = place;
  });
  return position;
}

}  // namespace acmg
