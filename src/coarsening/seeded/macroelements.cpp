#include "coarsening/seeded/macroelements.hpp"

#include "core/instructions.hpp"

namespace acmg {

Buffer<RootWeights> tentative_weights(const StrongGraph& graph, const Roots& roots) {
  Buffer<RootWeights> reach(graph.nodes());
  PerThread<RootTally> tallies;
  vectorized_ranges(graph.nodes(), [&](Range nodes) {
    RootTally& tally = tallies.local();
    for (Index i = nodes.begin; i < nodes.end; ++i) {
      const NearestRoot own = roots.nearest[i];
      if (own.distance == 0) {
        reach[i] = {{own.root, none, none, none}, {1, 0, 0, 0}};
        continue;
      }
      RootTally::Node ways = tally.open(count_of(roots.nodes), graph[i].size());
      for (const Edge edge : graph[i]) {
        const NearestRoot through = roots.nearest[edge.node];
        ways.raise(through.root, edge.strength() / (through.distance * edge.strength() + 1));
      }
      reach[i] = ways.take_heaviest<RootWeights::capacity>();
    }
  });
  return reach;
}

Buffer<Index> agglomerate_elements(const ElementsView& elements, Indices level_node,
                                   const Aggregates& aggregates, std::span<const NearestRoot> ways) {
  // The pass is bound by scattered reads, so a node's claim is one word: its nearness, and in the
  // low bits its root + 1. Both go by node + 1, which gives `none` a place.
  const std::uint32_t root_bits = std::bit_ceil<std::uint32_t>(aggregates.roots.size() + 1) - 1;
  auto claims = tabulate<std::uint32_t>(count_of(ways) + 1, [&](Index place) {
    const Index node = place - 1;
    if (node == none || aggregates.nearest_root[node] == none) return 0U;
    const auto nearness = static_cast<std::uint32_t>(0x1.fp31F / (1 + 1.5F * ways[node].distance));
    return (nearness & ~root_bits) | (aggregates.nearest_root[node] + 1);
  });
  claims = tabulate<std::uint32_t>(count_of(level_node) + 1, [&](Index place) {
    return claims[place == 0 ? 0 : level_node[place - 1] + 1];
  });
  Buffer<Index> macroelement_of(elements.size());
  parallel_ranges(elements.size(), [&](Range range) {
    const ElementsView view = elements;  // which the stores below cannot alias
    for (Index e = range.begin, k = view.first(e); e < range.end; ++e) {
      std::uint32_t best = 0;
      for (const Index end = view.first(e + 1); k < end; ++k)
        best = std::max(best, claims[view.node(k) + 1]);
      macroelement_of[e] = static_cast<Index>(best & root_bits) - 1;
    }
  });
  return macroelement_of;
}

}  // namespace acmg
