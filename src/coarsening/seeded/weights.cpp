#include "coarsening/seeded/weights.hpp"

#include <numeric>

#include "core/instructions.hpp"
#include "linalg/lanes.hpp"

namespace acmg {
namespace {

constexpr float damping = 0.7F;

/// What a node's own weights count for, beside neighbours of this total strength.
float own_factor(float total_strength) {
  return total_strength > 0 ? total_strength * ((1 - damping) / damping) : 1;
}

template <std::size_t Count>
void normalise(std::array<float, Count>& weights) {
  const float sum = std::accumulate(weights.begin(), weights.end(), 0.0F);
  const float scale = sum > 0 ? 1 / sum : 0;
  for (float& weight : weights) weight *= scale;
}

template <int To, int From>
HeaviestSeeds<To> relax_node(Index node, std::span<const Edge> edges,
                             const HeaviestSeeds<From>* weights, Index seeds, SeedTally& tally) {
  SeedTally::Node sum = tally.open(seeds, (edges.size() + 1) * From);
  const auto add_row = [&](const HeaviestSeeds<From>& row, float factor) {
    for (int q = 0; q < From; ++q) sum.add(row.seed[q], factor * row.weight[q]);
  };
  float total_strength = 0;
  for (const Edge edge : edges) {
    add_row(weights[edge.node], edge.strength);
    total_strength += edge.strength;
  }
  add_row(weights[node], own_factor(total_strength));
  HeaviestSeeds<To> relaxed = sum.take_heaviest<To>();
  normalise(relaxed.weight);
  return relaxed;
}

SeedWeights relax_node_among_reached(Index node, std::span<const Edge> edges,
                                     const SeedWeights* weights) {
  using SeedLanes = LanesOf<Index, SeedWeights::capacity>::Type;
  using WeightLanes = LanesOf<float, SeedWeights::capacity>::Type;
  SeedWeights relaxed = weights[node];
  const SeedLanes own = *reinterpret_cast<const SeedLanes*>(relaxed.seed.data());
  WeightLanes sum{};
  float total_strength = 0;
  for (const Edge edge : edges) {
    const SeedWeights& other = weights[edge.node];
    SeedLanes matched{};
    for (int q = 0; q < SeedWeights::capacity; ++q) {
      matched |= (own == other.seed[q]) & std::bit_cast<Index>(other.weight[q]);
    }
    sum += edge.strength * reinterpret_cast<WeightLanes>(matched);
    total_strength += edge.strength;
  }
  WeightLanes& result = *reinterpret_cast<WeightLanes*>(relaxed.weight.data());
  result = sum + own_factor(total_strength) * result;
  normalise(relaxed.weight);
  return relaxed;
}

}  // namespace

void normalise_weights(std::span<SeedWeights> weights, bool squared) {
  parallel_for(count_of(weights), [&](Index i) {
    for (float& weight : weights[i].weight) weight *= squared ? weight : 1;
    normalise(weights[i].weight);
  });
}

template <int To, int From>
Buffer<HeaviestSeeds<To>> relax_weights(const StrongGraph& graph,
                                        const Buffer<HeaviestSeeds<From>>& weights, Index seeds) {
  Buffer<HeaviestSeeds<To>> relaxed(graph.nodes());
  PerThread<SeedTally> tallies;
  vectorized_ranges(graph.nodes(), [&](Range nodes) {
    SeedTally& tally = tallies.local();
    for (Index i = nodes.begin; i < nodes.end; ++i)
      relaxed[i] = relax_node<To>(i, graph[i], weights.data(), seeds, tally);
  });
  return relaxed;
}

Buffer<SeedWeights> relax_among_reached(const StrongGraph& graph,
                                        const Buffer<SeedWeights>& weights, Index seeds) {
  Buffer<SeedWeights> relaxed(graph.nodes());
  PerThread<SeedTally> tallies;
  vectorized_ranges(graph.nodes(), [&](Range nodes) {
    SeedTally& tally = tallies.local();
    for (Index i = nodes.begin; i < nodes.end; ++i) {
      relaxed[i] = graph.is_on_a_line(i) ? relax_node<SeedWeights::capacity>(
                                               i, graph[i], weights.data(), seeds, tally)
                                         : relax_node_among_reached(i, graph[i], weights.data());
    }
  });
  return relaxed;
}

template <int Capacity>
Csr weight_matrix(const Buffer<HeaviestSeeds<Capacity>>& weights, ConstVector share, Index seeds,
                  float least) {
  const auto smallest_kept = [least](const HeaviestSeeds<Capacity>& row) {
    float largest = 0;
    for (const float weight : row.weight) largest = std::max(largest, weight);
    return least * largest;
  };
  Csr p = csr_with_shape(count_of(weights), seeds);
  parallel_for(p.rows, [&](Index i) {
    const float smallest = smallest_kept(weights[i]);
    Index kept = 0;
    for (const float weight : weights[i].weight) kept += weight > smallest;
    p.start[i + 1] = kept;
  });
  p.allocate_from_row_lengths();
  parallel_ranges(p.rows, [&](Range rows) {
    // Dropped weights are written too, and then overwritten, which spares a branch for each.
    const Index end = p.start[rows.end];
    for (Index i = rows.begin; i < rows.end; ++i) {
      const HeaviestSeeds<Capacity> row = weights[i];
      const float smallest = smallest_kept(row);
      double sum = 0;
      for (const float weight : row.weight) sum += static_cast<float>(weight > smallest) * weight;
      const double scale = share[i] / sum;
      for (Index q = 0, out = p.start[i]; q < Capacity && out < end; ++q) {
        p.column[out] = row.seed[q];
        p.value[out] = scale * row.weight[q];
        out += row.weight[q] > smallest;
      }
    }
  });
  return p;
}

template Buffer<SeedWeights> relax_weights<4>(const StrongGraph&, const Buffer<SeedWeights>&,
                                              Index);
template Buffer<WideSeedWeights> relax_weights<8>(const StrongGraph&, const Buffer<SeedWeights>&,
                                                  Index);
template Buffer<WideSeedWeights> relax_weights<8>(const StrongGraph&,
                                                  const Buffer<WideSeedWeights>&, Index);
template Csr weight_matrix(const Buffer<SeedWeights>&, ConstVector, Index, float);
template Csr weight_matrix(const Buffer<WideSeedWeights>&, ConstVector, Index, float);

}  // namespace acmg
