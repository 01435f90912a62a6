#include "linalg/ordering.hpp"

#include <cstdint>
#include <numeric>
#include <utility>

#include "core/lists.hpp"
#include "core/parallel.hpp"
#include "linalg/prefetch.hpp"

namespace acmg {
namespace {

constexpr Index nodes_per_region = 32768;
/// Threads meet after about so many nodes, where layers are thinner than that.
constexpr Index nodes_per_round = 32768;
constexpr Index most_layers_per_round = 24;

/// A bit for each node, so that the whole set stays in the nearest caches.
class NodeSet {
 public:
  explicit NodeSet(std::span<const char> members)
      : words_(tabulate<std::uint64_t>(count_of(members) / 64 + 1, [&](Index w) {
          std::uint64_t word = 0;
          for (Index i = 64 * w; i < std::min(64 * w + 64, count_of(members)); ++i) {
            word |= static_cast<std::uint64_t>(members[i] != 0) << i % 64;
          }
          return word;
        })) {}

  [[nodiscard]] unsigned lacks(unsigned node) const { return ~words_[node / 64] >> node % 64 & 1; }

  /// Adds the nodes, lists those that were new, and returns how many they are.
  Index add_new(Indices nodes, Index* list) {
    Index kept = 0;
    for (const unsigned node : nodes) {
      list[kept] = static_cast<Index>(node);
      kept += static_cast<Index>(lacks(node));
      words_[node / 64] |= std::uint64_t{1} << node % 64;
    }
    return kept;
  }
  void remove(Indices nodes) {
    for (const unsigned node : nodes) words_[node / 64] &= ~(std::uint64_t{1} << node % 64);
  }

 private:
  Buffer<std::uint64_t> words_;
};

/// Appends to `out` the neighbours of `layer` that are not in `taken`, and adds them to it.
void append_neighbours(const CsrView& graph, Indices layer, NodeSet& taken, Buffer<Index>& out) {
  constexpr Index ahead = 16;
  const Index count = count_of(layer);
  const std::size_t before = out.size();
  std::size_t room = before + 1;
  for (const Index node : layer) room += graph.length(node);
  out.resize(room);
  Index* next = out.data() + before;
  const CsrView local = graph;  // which the stores below cannot alias
  for (Index q = -ahead; q < count; ++q) {
    if (q + ahead < count) {
      prefetch(local.column.raw.data() + local.start[layer[q + ahead]]);
      prefetch(local.column.raw.data() + local.start[layer[q + ahead] + 1], -1);
    }
    if (q < 0) continue;
    for (const Index j : local.columns_of(layer[q])) {
      *next = j;
      next += taken.lacks(j);
    }
  }
  const std::span<Index> found(out.data() + before, next);
  out.resize(before + taken.add_new(found, found.data()));
  for (const Index j : Indices(out).subspan(before)) prefetch(local.start.raw.data() + j);
}

/// Grows regions from several sources at once. A node goes to the nearest, and of two to the lower.
/// In a round each region proposes some layers as if it were alone. Each thread then settles them
/// for itself, on its own copy of the set of taken nodes, which is quicker than sharing its cache
/// lines.
class RegionSearch {
 public:
  RegionSearch(const CsrView& graph, std::span<const char> excluded)
      : graph_(graph), excluded_(excluded), threads_(1, {NodeSet(excluded), {}}) {}

  Buffer<Index> order() {
    const Partition sources(graph_.rows, nodes_per_region);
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
  struct alignas(128) Region {
    Buffer<Index> nodes;
    Index front = 0;                ///< where the last layer starts
    std::array<Lists, 2> proposed;  ///< layers, in even rounds and in odd ones
    Index thread = 0;
  };
  struct alignas(128) Thread {
    NodeSet taken;
    Buffer<Index> layer;
  };

  void grow_regions(const Partition& sources) {
    regions_.resize(sources.parts());
    for (Index r = 0; r < sources.parts(); ++r) {
      const auto end = excluded_.begin() + sources[r].end;
      const auto source = std::find(excluded_.begin() + sources[r].begin, end, 0);
      Lists& first = regions_[r].proposed[0];
      if (source != end) first.items.push_back(static_cast<Index>(source - excluded_.begin()));
      first.start.push_back(count_of(first.items));
    }
    threads_.resize(std::min(thread_count(), sources.parts()), Thread(threads_.front()));
    const auto grows = [](const Region& region) { return region.front < count_of(region.nodes); };
    int round = 0;
    do {
      const Index layers =
          std::clamp(nodes_per_round / (share_out(round) + 1), 1, most_layers_per_round);
      run_tasks(count_of(threads_), [&](Index t) {
        settle(t, round);
        for (Region& region : regions_) {
          if (region.thread == t) propose(region, layers, region.proposed[1 - round], threads_[t]);
        }
      });
      round ^= 1;
    } while (std::ranges::any_of(regions_, grows));
  }

  /// Gives the widest fronts first to the least busy threads, and returns the sum of the widths.
  Index share_out(int round) {
    const auto width = [&](Index r) {
      const Lists& layers = regions_[r].proposed[round];
      return count_of(layers[layers.size() - 1]);
    };
    Buffer<Index> by_width = all_indices(count_of(regions_));
    std::ranges::sort(by_width, std::greater<>(), width);
    std::vector<Index> load(threads_.size(), 0);
    for (const Index r : by_width) {
      regions_[r].thread = static_cast<Index>(std::ranges::min_element(load) - load.begin());
      load[regions_[r].thread] += width(r);
    }
    return std::accumulate(load.begin(), load.end(), 0);
  }

  void settle(Index t, int round) {
    auto& [taken, layer] = threads_[t];
    for (Index depth = 0; depth < regions_.front().proposed[round].size(); ++depth) {
      for (Region& region : regions_) {
        const Indices proposed = region.proposed[round][depth];
        layer.resize(proposed.size());
        const Index kept = taken.add_new(proposed, layer.data());
        if (region.thread != t) continue;
        region.front = count_of(region.nodes);
        region.nodes.insert(region.nodes.end(), layer.begin(), layer.begin() + kept);
      }
    }
  }

  void propose(const Region& region, Index count, Lists& layers, Thread& thread) const {
    layers.start.resize(1);
    layers.items.clear();
    for (Index depth = 0; depth < count; ++depth) {
      const Indices last =
          depth == 0 ? Indices(region.nodes).subspan(region.front) : layers[depth - 1];
      thread.layer.assign(last.begin(), last.end());
      append_neighbours(graph_, thread.layer, thread.taken, layers.items);
      layers.start.push_back(count_of(layers.items));
    }
    thread.taken.remove(layers.items);
  }

  /// Small graphs, and the components that held no source.
  void sweep_up_the_rest() {
    Buffer<Index>& rest = regions_.emplace_back().nodes;
    auto& [taken, layer] = threads_.front();
    for (Index i = 0; i < graph_.rows; ++i) {
      if (taken.lacks(i) == 0) continue;
      layer.assign(1, i);
      taken.add_new(layer, layer.data());
      for (Buffer<Index> next; !layer.empty(); layer.swap(next)) {
        rest.insert(rest.end(), layer.begin(), layer.end());
        next.clear();
        append_neighbours(graph_, layer, taken, next);
      }
    }
  }

  CsrView graph_;
  std::span<const char> excluded_;
  std::vector<Thread> threads_;
  std::vector<Region> regions_;
};

}  // namespace

Buffer<Index> breadth_first_order(const CsrView& graph, std::span<const char> excluded) {
  return RegionSearch(graph, excluded).order();
}

}  // namespace acmg
