#include "agglomeration/macroelements.hpp"

#include <atomic>

#include "core/instructions.hpp"

namespace acmg {
namespace {

/// Stands for 1 / 0 at a seed, large enough to outvote the other nodes of any element.
constexpr float at_seed = 1024;

struct Vote {
  Index seed;
  float weight;
  Index node;
};

template <class Count>
Index winning_seed(const Vote* votes, Count count) {
  Index winner = none;
  float most = 0;
  for (int v = 0; v < count; ++v) {
    float total = 0;
    for (int w = 0; w < count; ++w) total += votes[w].seed == votes[v].seed ? votes[w].weight : 0;
    winner = total > most ? votes[v].seed : winner;
    most = std::max(most, total);
  }
  return winner;
}

/// One pass over the elements, which come in any order; no adjacency between them is built.
class ElementPass {
 public:
  ElementPass(const Lists& elements, Indices level_node, std::span<SeedWeights> reach)
      : elements_(elements),
        level_node_(level_node),
        reach_(reach),
        touched_(filled<Touched>(count_of(reach), {})) {}

  void join(Range batch, std::vector<Vote>& votes, Index* macroelement_of) {
    const Index first = elements_.start[batch.begin];
    votes.resize(elements_.start[batch.end] - first);
    // All the batch's scattered reads come first, so that they overlap.
    for (Index k = 0; k < count_of(votes); ++k) {
      const Index mesh_node = elements_.items[first + k];
      const Index node = mesh_node == none ? none : level_node_[mesh_node];
      votes[k] = node == none ? Vote{none, 0, none}
                              : Vote{reach_[node].seed[0], reach_[node].weight[0], node};
    }
    for (Index e = batch.begin; e < batch.end; ++e) {
      const Vote* own = votes.data() + (elements_.start[e] - first);
      const int count = elements_.start[e + 1] - elements_.start[e];
      macroelement_of[e] = count == 3   ? join_one(own, std::integral_constant<int, 3>{})
                           : count == 4 ? join_one(own, std::integral_constant<int, 4>{})
                           : count == 8 ? join_one(own, std::integral_constant<int, 8>{})
                                        : join_one(own, count);
    }
  }

  void drop_untouched() {
    parallel_for(count_of(reach_), [&](Index node) {
      for (int q = 1; q < SeedWeights::capacity; ++q) {
        reach_[node].weight[q] *= static_cast<float>(touched_[node][q]);
      }
    });
  }

 private:
  enum class Flag : std::uint8_t { no, yes };
  using Touched = std::array<Flag, SeedWeights::capacity>;

  template <class Count>
  Index join_one(const Vote* votes, Count count) {
    const Index winner = winning_seed(votes, count);
    for (int v = 0; v < count; ++v) {
      const Index node = votes[v].node;
      if (node == none) continue;
      int place = 0;
      for (int q = 1; q < SeedWeights::capacity; ++q) {
        place |= reach_[node].seed[q] == winner ? q : 0;
      }
      std::atomic_ref(touched_[node][place]).store(Flag::yes, std::memory_order_relaxed);
    }
    return winner;
  }

  const Lists& elements_;
  Indices level_node_;
  std::span<SeedWeights> reach_;
  Buffer<Touched> touched_;
};

}  // namespace

Buffer<SeedWeights> reach_seeds(const StrongGraph& graph, const Seeds& seeds) {
  Buffer<SeedWeights> reach(graph.nodes());
  PerThread<SeedTally> tallies;
  vectorized_ranges(graph.nodes(), [&](Range nodes) {
    SeedTally& tally = tallies.local();
    for (Index i = nodes.begin; i < nodes.end; ++i) {
      const NearestSeed own = seeds.nearest[i];
      if (own.distance == 0) {
        reach[i] = {{own.seed, none, none, none}, {at_seed, 0, 0, 0}};
        continue;
      }
      tally.prepare(count_of(seeds.nodes), graph[i].size());
      for (const Edge edge : graph[i]) {
        const NearestSeed through = seeds.nearest[edge.node];
        tally.raise(through.seed, edge.strength / (through.distance * edge.strength + 1));
      }
      reach[i] = tally.take_heaviest();
    }
  });
  return reach;
}

Buffer<Index> agglomerate_elements(const Lists& elements, Indices level_node,
                                   std::span<SeedWeights> reach) {
  Buffer<Index> macroelement_of(elements.size());
  ElementPass pass(elements, level_node, reach);
  vectorized_ranges(elements.size(), [&](Range range) {
    constexpr Index batch = 128;
    std::vector<Vote> votes;
    for (Index e = range.begin; e < range.end; e += batch) {
      pass.join({e, std::min(e + batch, range.end)}, votes, macroelement_of.data());
    }
  });
  pass.drop_untouched();
  return macroelement_of;
}

}  // namespace acmg
