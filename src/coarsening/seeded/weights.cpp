#include "coarsening/seeded/weights.hpp"

#include <numeric>

#include "analysis/thresholds.hpp"
#include "core/instructions.hpp"
#include "linalg/lanes.hpp"

namespace acmg {
namespace {

constexpr float damping = threshold::weight_damping;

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
HeaviestRoots<To> smooth_row(Index node, std::span<const Edge> edges,
                             const HeaviestRoots<From>* weights, Index roots, RootTally& tally) {
  RootTally::Node sum = tally.open(roots, (edges.size() + 1) * From);
  const auto add_row = [&](const HeaviestRoots<From>& row, float factor) {
    for (int q = 0; q < From; ++q) sum.add(row.root[q], factor * row.weight[q]);
  };
  float total_strength = 0;
  for (const Edge edge : edges) {
    add_row(weights[edge.node], edge.strength());
    total_strength += edge.strength();
  }
  add_row(weights[node], own_factor(total_strength));
  HeaviestRoots<To> smoothed = sum.take_heaviest<To>();
  normalise(smoothed.weight);
  return smoothed;
}

/// Several times faster, but the node takes no new root. Where diffusion is alike in all
/// directions, that loses nothing.
RootWeights smooth_row_within_pattern(Index node, std::span<const Edge> edges,
                                      const RootWeights* weights) {
  using RootLanes = LanesOf<Index, RootWeights::capacity>::Type;
  using WeightLanes = LanesOf<float, RootWeights::capacity>::Type;
  RootWeights smoothed = weights[node];
  const RootLanes own = *reinterpret_cast<const RootLanes*>(smoothed.root.data());
  WeightLanes sum{};
  float total_strength = 0;
  for (const Edge edge : edges) {
    const RootWeights& other = weights[edge.node];
    RootLanes matched{};
    for (int q = 0; q < RootWeights::capacity; ++q) {
      matched |= (own == other.root[q]) & std::bit_cast<Index>(other.weight[q]);
    }
    sum += edge.strength() * reinterpret_cast<WeightLanes>(matched);
    total_strength += edge.strength();
  }
  WeightLanes& result = *reinterpret_cast<WeightLanes*>(smoothed.weight.data());
  result = sum + own_factor(total_strength) * result;
  normalise(smoothed.weight);
  return smoothed;
}

/// The rows of P, in pieces until their lengths are all known.
class TruncatedRows {
 public:
  TruncatedRows(const StrongGraph& graph, Index roots)
      : row_sums_(graph.row_sums),
        partition_(graph.nodes(), default_grain),
        pieces_(partition_.parts()),
        p_(csr_with_shape(graph.nodes(), roots)) {}

  /// Keeps the weights of row_of(i, tally) that are above `least` times their largest.
  template <class RowOf>
  void fill(float least, const RowOf& row_of) {
    PerThread<RootTally> tallies;
    PerThread<Buffer<Weight>> workspaces;
    run_tasks(partition_.parts(), [&](Index part) {
      const Range rows = partition_[part];
      RootTally& tally = tallies.local();
      Buffer<Weight>& weights = workspaces.local();
      weights.resize(std::size_t{WideRootWeights::capacity} * rows.size() + 1);
      Weight* out = weights.data();
      run_with(instruction_set(), [&] {
        for (Index i = rows.begin; i < rows.end; ++i)
          out += p_.start[i + 1] = truncate(row_of(i, tally), least, row_sums_[i], out);
      });
      pieces_[part].assign(weights.data(), out);
    });
  }

  Csr join() {
    p_.allocate_from_row_lengths();
    run_tasks(partition_.parts(), [&](Index part) {
      Offset k = p_.start[partition_[part].begin];
      for (const Weight weight : pieces_[part]) {
        p_.column[k] = weight.root;
        p_.value[k++] = weight.value;
      }
    });
    return std::move(p_);
  }

 private:
  struct Weight {
    Index root;
    float value;
  };

  /// Dropped weights are written too, and then overwritten, which spares a branch for each.
  template <int Capacity>
  static Index truncate(const HeaviestRoots<Capacity>& row, float least, float row_sum,
                        Weight* out) {
    float largest = 0;
    for (const float weight : row.weight) largest = std::max(largest, weight);
    const auto is_kept = [&](int q) { return static_cast<int>(row.weight[q] > least * largest); };
    std::array<double, Capacity + 1> sum{};
    for (int q = 0; q < Capacity; ++q)
      sum[q + 1] = sum[q] + static_cast<float>(is_kept(q)) * row.weight[q];
    // Rounding the partial sums, rather than the weights, keeps the row's sum exact.
    const double scale = row_sum / sum.back();
    for (double& partial : sum) partial = (scale * partial + 0x1p28) - 0x1p28;
    Index kept = 0;
    for (int q = 0; q < Capacity; kept += is_kept(q++))
      out[kept] = {row.root[q], static_cast<float>(sum[q + 1] - sum[q])};
    return kept;
  }

  std::span<const float> row_sums_;
  Partition partition_;
  std::vector<Buffer<Weight>> pieces_;
  Csr p_;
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

void normalise_weights(std::span<RootWeights> weights, bool squared) {
  parallel_for(count_of(weights), [&](Index i) {
    for (float& weight : weights[i].weight) weight *= squared ? weight : 1;
    normalise(weights[i].weight);
  });
}

Csr smooth_and_truncate(std::unique_ptr<StrongGraph> graph, Buffer<RootWeights> weights,
                        Index roots, const LevelPlan& plan) {
  constexpr int few = RootWeights::capacity;
  constexpr int many = WideRootWeights::capacity;
  const StrongGraph& edges = *graph;
  TruncatedRows rows(edges, roots);
  if (plan.smoothing_steps == 0) {
    rows.fill(0, [&](Index i, RootTally&) { return weights[i]; });
  } else if (plan.smoothing_steps == 1) {
    rows.fill(plan.truncation, [&](Index i, RootTally& tally) {
      return plan.keep_pattern && edges[i].size() > 2
                 ? smooth_row_within_pattern(i, edges[i], weights.data())
                 : smooth_row<few>(i, edges[i], weights.data(), roots, tally);
    });
  } else {
    Buffer<WideRootWeights> wide(edges.nodes());
    PerThread<RootTally> tallies;
    vectorized_ranges(edges.nodes(), [&](Range nodes) {
      for (Index i = nodes.begin; i < nodes.end; ++i)
        wide[i] = smooth_row<many>(i, edges[i], weights.data(), roots, tallies.local());
    });
    release(weights);
    rows.fill(threshold::anisotropic_truncation, [&](Index i, RootTally& tally) {
      return smooth_row<many>(i, edges[i], wide.data(), roots, tally);
    });
  }
  graph.reset();
  release(weights);
  return rows.join();
}

}  // namespace acmg
