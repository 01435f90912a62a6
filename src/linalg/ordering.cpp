#include "linalg/ordering.hpp"

#include <cstdint>
#include <utility>

#include "core/parallel.hpp"
#include "linalg/prefetch.hpp"

namespace acmg {
namespace {

constexpr Index nodes_per_region = 32768;

/// A bit for each node, so that the whole set stays in the nearest caches.
class NodeSet {
 public:
  NodeSet() = default;
  explicit NodeSet(std::span<const char> members)
      : words_(tabulate<std::uint64_t>(count_of(members) / 64 + 1, [&](Index w) {
          std::uint64_t word = 0;
          for (Index i = 64 * w; i < std::min(64 * w + 64, count_of(members)); ++i) {
            word |= static_cast<std::uint64_t>(members[i] != 0) << i % 64;
          }
          return word;
        })) {}

  [[nodiscard]] bool empty() const { return words_.empty(); }
  [[nodiscard]] unsigned lacks(unsigned node) const { return ~words_[node / 64] >> node % 64 & 1; }

  /// Adds the nodes, moves those that were new to the front, and returns how many they are.
  Index add_new(std::span<Index> nodes) {
    Index kept = 0;
    for (const unsigned node : nodes) {
      nodes[kept] = static_cast<Index>(node);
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

/// Grows regions from several sources at once, a layer a round. The threads only propose layers;
/// a node that two regions propose then goes to the lower.
class RegionSearch {
 public:
  RegionSearch(const CsrView& graph, std::span<const char> excluded)
      : graph_(graph), excluded_(excluded), taken_(excluded) {}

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
    Index front = 0;  ///< where the last layer starts

    std::span<Index> last_layer() { return std::span(nodes).subspan(front); }
    void keep_new(NodeSet& set) { nodes.resize(front + set.add_new(last_layer())); }
  };

  void grow_regions(const Partition& sources) {
    regions_.resize(sources.parts());
    for (Index r = 0; r < sources.parts(); ++r) {
      const auto end = excluded_.begin() + sources[r].end;
      const auto source = std::find(excluded_.begin() + sources[r].begin, end, 0);
      if (source != end)
        regions_[r].nodes.push_back(static_cast<Index>(source - excluded_.begin()));
    }
    PerThread<NodeSet> repeats;
    for (bool growing = true; growing;) {
      growing = false;
      for (Region& region : regions_) {
        region.keep_new(taken_);
        growing |= !region.last_layer().empty();
      }
      run_tasks(sources.parts(), [&](Index r) {
        NodeSet& seen = repeats.local();
        if (seen.empty()) seen = taken_;
        propose_layer(regions_[r]);
        regions_[r].keep_new(seen);
        seen.remove(regions_[r].last_layer());
      });
    }
  }

  /// Appends the neighbours of the last layer that are not taken, with repeats.
  void propose_layer(Region& region) const {
    constexpr Index ahead = 16;
    const Index end = count_of(region.nodes);
    const Index begin = std::exchange(region.front, end);
    std::size_t room = end + 1;
    for (Index q = begin; q < end; ++q) room += graph_.length(region.nodes[q]);
    region.nodes.resize(room);
    Index* const nodes = region.nodes.data();
    std::size_t out = end;
    const CsrView graph = graph_;  // which the stores below cannot alias
    for (Index q = begin - ahead; q < end; ++q) {
      if (q + ahead < end) {
        prefetch(graph.column.raw.data() + graph.start[nodes[q + ahead]]);
        prefetch(graph.column.raw.data() + graph.start[nodes[q + ahead] + 1], -1);
      }
      if (q < begin) continue;
      for (Offset k = graph.start[nodes[q]], last = graph.start[nodes[q] + 1]; k < last; ++k) {
        const Index next = graph.column[k];
        nodes[out] = next;
        out += taken_.lacks(next);
      }
    }
    region.nodes.resize(out);
  }

  /// Small graphs, and the components that held no source.
  void sweep_up_the_rest() {
    Region& rest = regions_.emplace_back();
    for (Index i = 0; i < graph_.rows; ++i) {
      if (taken_.lacks(i) == 0) continue;
      rest.nodes.push_back(i);
      for (rest.keep_new(taken_); !rest.last_layer().empty(); rest.keep_new(taken_))
        propose_layer(rest);
    }
  }

  CsrView graph_;
  std::span<const char> excluded_;
  NodeSet taken_;
  std::vector<Region> regions_;
};

}  // namespace

Buffer<Index> breadth_first_order(const CsrView& graph, std::span<const char> excluded) {
  return RegionSearch(graph, excluded).order();
}

}  // namespace acmg
