#include "prolongation/seeded_prolongation.hpp"

#include "core/instructions.hpp"
#include "core/tune.hpp"
#include "sparse/lanes.hpp"

namespace acmg {

void sharpen_weights(std::span<SeedWeights> weights, int squarings) {
  parallel_for(count_of(weights), [&](Index i) {
    std::array<float, SeedWeights::capacity> row = weights[i].weight;
    for (int s = 0; s < squarings; ++s) { for (float& weight : row) weight *= weight; }
const float sum = (row[0] + row[1]) + (row[2] + row[3]);
    const float scale = sum > 0 ? 1 / sum : 0;
    for (float& weight : row) weight *= scale;
    weights[i].weight = row;
  });
}

Buffer<SeedWeights> relax_weights(const StrongGraph& graph, std::span<const SeedWeights> weights,
                                  Index seeds) {
  const float damping = tune("omega", 0.7F);
  Buffer<SeedWeights> relaxed(graph.nodes());
  if (tune("cheap", 0) > 0 && graph.nodes() > tune("cheap", 0)) {
using Seeds4 = LanesOf<Index, 4>::Type; using Weights4 = LanesOf<float, 4>::Type;
vectorized_ranges(graph.nodes(), [&](Range nodes) {
 for (Index i = nodes.begin; i < nodes.end; ++i) {
  const Seeds4 own = *reinterpret_cast<const Seeds4*>(weights[i].seed.data());
  Weights4 sum{}; float total = 0;
  for (const Edge edge : graph[i]) {
    const SeedWeights& other = weights[edge.node];
    Weights4 matched{};
    for (int q = 0; q < 4; ++q) matched = own == other.seed[q] ? other.weight[q] : matched;
    sum += edge.strength * matched; total += edge.strength;
  }
  sum += (total > 0 ? total * (1 - damping) / damping : 1) * *reinterpret_cast<const Weights4*>(weights[i].weight.data());
  relaxed[i].seed = weights[i].seed;
  *reinterpret_cast<Weights4*>(relaxed[i].weight.data()) = sum;
 }});
return relaxed; }
PerThread<SeedTally> tallies;
  vectorized_ranges(graph.nodes(), [&](Range nodes) {
    SeedTally& tally = tallies.local();
    const auto add_row = [&](Index node, float factor) {
      const SeedWeights row = weights[node];
      for (int q = 0; q < SeedWeights::capacity; ++q)
        tally.add(row.seed[q], factor * row.weight[q]);
    };
    for (Index i = nodes.begin; i < nodes.end; ++i) {
      tally.prepare(seeds, (graph[i].size() + 1) * SeedWeights::capacity);
      float total_strength = 0;
      for (const Edge edge : graph[i]) {
        add_row(edge.node, edge.strength);
        total_strength += edge.strength;
      }
      add_row(i, total_strength > 0 ? total_strength * (1 - damping) / damping : 1);
      relaxed[i] = tally.take_heaviest();
    }
  });
  return relaxed;
}

Csr weight_matrix(std::span<const SeedWeights> weights, ConstVector share, Index seeds,
                  float least) {
  Csr p = csr_with_shape(count_of(weights), seeds);
  parallel_for(p.rows, [&](Index i) {
    Index kept = 0;
    for (const float weight : weights[i].weight) kept += weight > least * weights[i].weight[0];
    p.start[i + 1] = kept;
  });
  p.allocate_from_row_lengths();
  parallel_for(p.rows, [&](Index i) {
    const SeedWeights& row = weights[i];
    std::array<Index, SeedWeights::capacity + 1> kept{};
    Index count = 0;
    double sum = 0;
    for (int q = 0; q < SeedWeights::capacity; ++q) {
      const bool keep = row.weight[q] > least * row.weight[0];
      kept[count] = q;
      count += keep;
      sum += keep ? row.weight[q] : 0.0F;
    }
    const double scale = share[i] / sum;
    for (Index q = 0; q < count; ++q) {
      p.column[p.start[i] + q] = row.seed[kept[q]];
      p.value[p.start[i] + q] = scale * row.weight[kept[q]];
    }
  });
  return p;
}

}  // namespace acmg
