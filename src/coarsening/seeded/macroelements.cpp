#include "coarsening/seeded/macroelements.hpp"

#include <atomic>

#include "core/instructions.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/prefetch.hpp"

namespace acmg {
namespace {

/// Stands for 1 / 0 at a root, large enough to outvote the other nodes of any element.
constexpr float at_root = 1024;

/// A node's nearest root, and 1024 / the distance to it.
struct Vote {
  Index root;
  std::uint32_t weight;
};

template <class Count>
Index winning_root(const Vote* votes, Count count) {
  // The root rides in the low half of its total.
  std::uint64_t best = UINT32_MAX;
  for (int v = 0; v < count; ++v) {
    std::uint32_t total = 0;
    for (int w = 0; w < count; ++w)
      total += -static_cast<std::uint32_t>(votes[w].root == votes[v].root) & votes[w].weight;
    best = std::max(best, std::uint64_t{total} << 32 | static_cast<std::uint32_t>(votes[v].root));
  }
  return static_cast<Index>(best);
}

/// One pass over the elements, which come in any order; no adjacency between them is built. It is
/// bound by scattered reads, so the nodes' data is packed small and in the mesh's own numbering.
class ElementPass {
 public:
  ElementPass(const ElementsView& elements, Indices level_node, std::span<const RootWeights> reach)
      : elements_(elements), votes_(level_node.size() + 1), others_(level_node.size() + 1) {
    parallel_for(count_of(votes_), [&](Index place) {
      constexpr Index ahead = 16;
      if (place + ahead < count_of(level_node))
        prefetch(reach.data() + std::max(level_node[place + ahead], 0));
      const Index node = place == 0 ? none : level_node[place - 1];
      const RootWeights roots =
          node == none ? RootWeights{{none, none, none, none}, {}} : reach[node];
      votes_[place] = {roots.root[0], static_cast<std::uint32_t>(roots.weight[0] * 1024)};
      others_[place] = {{roots.root[1], roots.root[2], roots.root[3]},
                        {Flag::no, Flag::no, Flag::no, Flag::yes}};
    });
  }

  void join(Range elements, Index* macroelement_of) {
    constexpr Index batch = 256;
    const ElementsView view = elements_;  // which the stores below cannot alias
    Buffer<Index> nodes;
    Buffer<Vote> votes;
    Buffer<Touch> touches;
    for (Index begin = elements.begin; begin < elements.end; begin += batch) {
      const Index end = std::min(begin + batch, elements.end);
      const Index first = view.first(begin);
      votes.resize(view.first(end) - first);
      touches.resize(votes.size() + 1);
      nodes.resize(votes.size());
      for (Index k = 0; k < count_of(nodes); ++k) nodes[k] = view.node(first + k);
      for (Index k = 0; k < count_of(nodes); ++k) votes[k] = votes_[nodes[k] + 1];

      Touch* next = touches.data();
      for (Index e = begin; e < end; ++e) {
        const Index at = view.first(e) - first;
        const auto join_one = [&](auto count) {
          const Index winner = macroelement_of[e] = winning_root(votes.data() + at, count);
          for (int v = 0; v < count; ++v) {
            *next = {nodes[at + v] + 1, winner};
            next += static_cast<int>(votes[at + v].root != winner);
          }
        };
        const int count = view.range(e).size();
        count == 3   ? join_one(Fixed<3>{})
        : count == 4 ? join_one(Fixed<4>{})
        : count == 8 ? join_one(Fixed<8>{})
                     : join_one(count);
      }
      std::for_each(touches.data(), next, [&](Touch touch) { prefetch(&others_[touch.place]); });
      std::for_each(touches.data(), next, [&](Touch touch) { mark(touch); });
    }
  }

  void drop_untouched(Indices level_node, std::span<RootWeights> reach) const {
    parallel_for(count_of(level_node), [&](Index mesh_node) {
      constexpr Index ahead = 16;
      if (mesh_node + ahead < count_of(level_node))
        prefetch(reach.data() + std::max(level_node[mesh_node + ahead], 0));
      if (level_node[mesh_node] == none) return;
      for (int q = 1; q < RootWeights::capacity; ++q) {
        reach[level_node[mesh_node]].weight[q] *=
            static_cast<float>(others_[mesh_node + 1].touched[q - 1]);
      }
    });
  }

 private:
  enum class Flag : std::uint8_t { no, yes };
  struct OtherRoots {
    std::array<Index, RootWeights::capacity - 1> root;
    std::array<Flag, RootWeights::capacity> touched;  ///< the last place takes the misses
  };
  struct Touch {
    Index place;
    Index macroelement;
  };

  void mark(Touch touch) {
    OtherRoots& others = others_[touch.place];
    int found = 0;
    for (int q = 0; q + 1 < RootWeights::capacity; ++q)
      found |= -static_cast<int>(others.root[q] == touch.macroelement) & (q + 1);
    // A store that changes nothing would still take the cache line from the other threads.
    Flag spare{};
    Flag& flag = others.touched[(found + 3) % 4];
    const std::array<Flag*, 2> targets{&flag, &spare};
    const Flag old = std::atomic_ref(flag).load(std::memory_order_relaxed);
    std::atomic_ref(*targets[static_cast<int>(old)]).store(Flag::yes, std::memory_order_relaxed);
  }

  ElementsView elements_;
  // Both by mesh node + 1, so that `none` has a place.
  Buffer<Vote> votes_;
  Buffer<OtherRoots> others_;
};

}  // namespace

Buffer<RootWeights> tentative_weights(const StrongGraph& graph, const Roots& roots) {
  Buffer<RootWeights> reach(graph.nodes());
  PerThread<RootTally> tallies;
  vectorized_ranges(graph.nodes(), [&](Range nodes) {
    RootTally& tally = tallies.local();
    for (Index i = nodes.begin; i < nodes.end; ++i) {
      const NearestRoot own = roots.nearest[i];
      if (own.distance == 0) {
        reach[i] = {{own.root, none, none, none}, {at_root, 0, 0, 0}};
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
                                   std::span<RootWeights> reach) {
  Buffer<Index> macroelement_of(elements.size());
  ElementPass pass(elements, level_node, reach);
  vectorized_ranges(elements.size(),
                    [&](Range range) { pass.join(range, macroelement_of.data()); });
  pass.drop_untouched(level_node, reach);
  return macroelement_of;
}

}  // namespace acmg
