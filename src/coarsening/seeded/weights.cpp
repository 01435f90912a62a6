#include "coarsening/seeded/weights.hpp"

#include <numeric>

#include "analysis/thresholds.hpp"
#include "core/instructions.hpp"
#include "linalg/transfer.hpp"

namespace acmg {
namespace {

constexpr float damping = threshold::weight_damping;

/// What a node's own weights count for, over its neighbours' total strength.
constexpr float own_share = (1 - damping) / damping;
constexpr int few = RootWeights::capacity;
constexpr int many = WideRootWeights::capacity;

/// Not yet normalised.
template <int To, int From>
HeaviestRoots<To> smooth_row(const StrongGraph& graph, Index node,
                             const HeaviestRoots<From>* weights, Index roots, RootTally& tally) {
  RootTally::Node sum = tally.open(roots, (graph.degree(node) + std::size_t{1}) * From);
  float total_strength = 0;
  graph.for_each_edge(node, [&](Index j, float strength) {
    sum.add(weights[j], strength);
    total_strength += strength;
  });
  sum.add(weights[node], total_strength > 0 ? total_strength * own_share : 1);
  return sum.take_heaviest<To>();
}

/// Several times faster, but no node takes a new root. Where diffusion is alike in all directions,
/// that loses nothing.
SliceOfWeights<few> smooth_within_pattern(const StrongGraph& graph, Index slice,
                                          const RootWeights* weights) {
  auto own = SliceOfWeights<few>::of([&](int lane) -> auto& {
    return weights[slice * word_lanes + lane];
  });
  Floats sum[few] = {};
  Floats total_strength{};
  for (const EdgeStep& step : graph.steps(slice)) {
    const auto other =
        SliceOfWeights<few>::of([&](int lane) -> auto& { return weights[step.node[lane]]; });
    const Floats strength = step.strengths().part[0];
    for (int q = 0; q < few; ++q) {
      Ints matched{};
      for (int t = 0; t < few; ++t)
        matched |= (own.root[q] == other.root[t]) & reinterpret_cast<Ints>(other.weight[t]);
      sum[q] += strength * reinterpret_cast<Floats>(matched);
    }
    total_strength += strength;
  }
  for (int q = 0; q < few; ++q) own.weight[q] = sum[q] + own_share * total_strength * own.weight[q];
  return own;
}

/// Keeps each lane's heaviest roots in order, with one weight for each: the largest offered.
void offer(SliceOfWeights<few>& kept, const Ints& offered, const Floats& its_weight) {
  Ints root = offered;
  Floats weight = its_weight;
  for (int q = 0; q < few; ++q) {
    const Ints was = kept.root[q];
    const Floats old = kept.weight[q];
    const Ints is_heavier = (weight > old) | ((weight == old) & (weight > 0) & (root > was));
    kept.root[q] = is_heavier ? root : was;
    kept.weight[q] = is_heavier ? weight : old;
    root = is_heavier ? was : root;
    weight = was == offered ? 0 : is_heavier ? old : weight;
  }
}

/// The rows of P, in pieces until their lengths are all known.
class TruncatedRows {
 public:
  TruncatedRows(const StrongGraph& graph, Index roots)
      : row_sums_(graph.row_sums),
        partition_(graph.slices(), graph.grain()),
        pieces_(partition_.parts()),
        p_(csr_with_shape(graph.nodes(), roots)) {}

  /// Keeps the weights of slice_of(s, tally) that are above `least` times their row's largest.
  template <class SliceOf>
  void fill(float least, const SliceOf& slice_of) {
    PerThread<RootTally> tallies;
    PerThread<Buffer<Weight>> workspaces;
    run_tasks(partition_.parts(), [&](Index part) {
      const Range slices = partition_[part];
      RootTally& tally = tallies.local();
      Buffer<Weight>& weights = workspaces.local();
      weights.resize(std::size_t{many} * word_lanes * slices.size() + 1);
      Weight* out = weights.data();
      run_with(instruction_set(), [&] {
        for (Index s = slices.begin; s < slices.end; ++s)
          out = truncate(slice_of(s, tally), s * word_lanes, least, out);
      });
      pieces_[part].resize(out - weights.data());
      std::copy(weights.data(), out, pieces_[part].data());
    });
  }

  Csr join() {
    p_.allocate_from_row_lengths();
    run_tasks(partition_.parts(), [&](Index part) {
      Offset k = p_.start[word_lanes * partition_[part].begin];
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
  Weight* truncate(const SliceOfWeights<Capacity>& rows, Index first, float least, Weight* out) {
    Floats largest{};
    for (const Floats& weight : rows.weight) largest = weight > largest ? weight : largest;
    Ints is_kept[Capacity];
    Floats sum[Capacity + 1] = {};
    for (int q = 0; q < Capacity; ++q) {
      is_kept[q] = rows.weight[q] > least * largest;
      sum[q + 1] = sum[q] + (is_kept[q] ? rows.weight[q] : 0);
    }
    // Rounding the partial sums, rather than the weights, keeps the row's sum exact.
    constexpr float rounder = 0x1p23F * short_weight_unit;
    const Floats scale = *reinterpret_cast<const Floats*>(&row_sums_[first]) / sum[Capacity];
    for (Floats& partial : sum) partial = scale * partial + rounder;
    for (int q = 0; q < Capacity; ++q) sum[q] = sum[q + 1] - sum[q];
    for (int lane = 0; lane < std::min(word_lanes, p_.rows - first); ++lane) {
      const Weight* const begin = out;
      for (int q = 0; q < Capacity; out -= is_kept[q++][lane])
        *out = {rows.root[q][lane], sum[q][lane]};
      p_.start[first + lane + 1] = static_cast<Index>(out - begin);
    }
    return out;
  }

  std::span<const float> row_sums_;
  Partition partition_;
  std::vector<Buffer<Weight>> pieces_;
  Csr p_;
};

}  // namespace

Buffer<RootWeights> tentative_weights(const StrongGraph& graph, const Roots& roots, bool squared) {
  Buffer<RootWeights> weights(in_words(graph.nodes()));
  const auto weigh = [&, nearest = roots.nearest.data()](Range slices) {
    for (Index s = slices.begin; s < slices.end; ++s) {
      SliceOfWeights<few> kept{};
      for (Ints& root : kept.root) root += none;
      for (const EdgeStep& step : graph.steps(s)) {
        const auto both = Lanes<double>::of(
            [&](int lane) { return std::bit_cast<double>(nearest[step.node[lane]]); });
        const auto first = reinterpret_cast<Floats>(both.part[0]);
        const auto second = reinterpret_cast<Floats>(both.part[1]);
        const Floats root = __builtin_shufflevector(first, second, 0, 2, 4, 6, 8, 10, 12, 14);
        const Floats distance = __builtin_shufflevector(first, second, 1, 3, 5, 7, 9, 11, 13, 15);
        const Floats strength = step.strengths().part[0];
        offer(kept, reinterpret_cast<Ints>(root),
              strength > 0 ? strength / (distance * strength + 1) : 0);
      }
      for (Floats& weight : kept.weight) weight *= squared ? weight : Floats{} + 1;
      kept.normalise();
      transpose_words(&kept);
      std::memcpy(&weights[s * word_lanes], &kept, sizeof kept);
    }
  };
  vectorized_ranges(graph.slices(), weigh, graph.grain());
  parallel_for(count_of(roots.nodes), [&](Index root) {
    weights[roots.nodes[root]] = {{root, none, none, none}, {1, 0, 0, 0}};
  });
  return weights;
}

Csr smooth_and_truncate(std::unique_ptr<StrongGraph> graph, Buffer<RootWeights> weights,
                        Index roots, const LevelPlan& plan) {
  const StrongGraph& edges = *graph;
  TruncatedRows rows(edges, roots);
  const auto row_by_row = [&]<int Capacity>(const HeaviestRoots<Capacity>* from) {
    return [&, from](Index s, RootTally& tally) {
      return SliceOfWeights<Capacity>::of([&](int lane) {
        return smooth_row<Capacity>(edges, s * word_lanes + lane, from, roots, tally);
      });
    };
  };
  if (plan.smoothing_steps == 0) {
    rows.fill(0, [&](Index s, RootTally&) {
      return SliceOfWeights<few>::of([&](int lane) { return weights[s * word_lanes + lane]; });
    });
  } else if (plan.smoothing_steps == 1 && plan.keep_pattern) {
    rows.fill(plan.truncation, [&](Index s, RootTally& tally) {
      SliceOfWeights<few> slice = smooth_within_pattern(edges, s, weights.data());
      for (Index lane = 0, i = s * word_lanes; lane < word_lanes; ++lane, ++i) {
        // A node on a line has too few roots of its own.
        if (edges.degree(i) > 2) continue;
        const RootWeights row = smooth_row<few>(edges, i, weights.data(), roots, tally);
        for (int q = 0; q < few; ++q) {
          slice.root[q][lane] = row.root[q];
          slice.weight[q][lane] = row.weight[q];
        }
      }
      return slice;
    });
  } else if (plan.smoothing_steps == 1) {
    rows.fill(plan.truncation, row_by_row(weights.data()));
  } else {
    Buffer<WideRootWeights> wide(weights.size());
    PerThread<RootTally> tallies;
    const auto widen = [&](Range nodes) {
      for (Index i = nodes.begin; i < nodes.end; ++i) {
        wide[i] = smooth_row<many>(edges, i, weights.data(), roots, tallies.local());
        const float sum = std::accumulate(wide[i].weight.begin(), wide[i].weight.end(), 0.0F);
        for (float& weight : wide[i].weight) weight *= sum > 0 ? 1 / sum : 0;
      }
    };
    vectorized_ranges(count_of(wide), widen, word_lanes * edges.grain());
    release(weights);
    rows.fill(threshold::anisotropic_truncation, row_by_row(wide.data()));
  }
  graph.reset();
  release(weights);
  return rows.join();
}

}  // namespace acmg
