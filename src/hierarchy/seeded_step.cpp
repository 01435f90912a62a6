#include "hierarchy/seeded_step.hpp"

#include "agglomeration/macroelements.hpp"
#include "core/parallel.hpp"
#include "core/tune.hpp"
#include "core/error.hpp"
#include "prolongation/seeded_prolongation.hpp"
#include "sparse/mirrored.hpp"

namespace acmg {
namespace {

/// A relaxed weight below this times its row's largest is dropped.
#define least_weight tune("least", 0.1F)

/// Grows the seeds and macroelements into `step`, and returns each node's 1 / distance to them.
Buffer<SeedWeights> agglomerate(const StrongGraph& graph, const SeededSettings& settings, NodeStep& step, PhaseTimer& timer) {
  Seeds seeds = grow_seeds(graph, (settings.finest ? tune("sp0", 3) : tune("sp1", 3)) == 3 ? SeedSpacing::three_edges : SeedSpacing::two_edges);
  timer.lap("seeds");
  Buffer<SeedWeights> weights = reach_seeds(graph, seeds);
  if (settings.elements != nullptr) {
    step.macroelement_of = agglomerate_elements(*settings.elements, settings.level_node, weights);
  }
  step.nearest_seed = tabulate<Index>(graph.nodes(), [&](Index i) { return seeds.nearest[i].seed; });
  step.seeds = std::move(seeds.nodes);
  timer.lap("macroelements");
  return weights;
}

double threshold_of(const SeededSettings& settings) {
  return settings.finest ? tune("th0", 0.4) : tune("th1", 0.4);
}

NodeStep diffusive_step(const Csr& a, const SeededSettings& settings, PhaseTimer& timer) {
  const StrongGraph graph = strong_graph(a, a.value, threshold_of(settings));
  timer.lap("strength");
  NodeStep step;
  Buffer<SeedWeights> weights = agglomerate(graph, settings, step, timer);
  const Index seeds = count_of(step.seeds);
  sharpen_weights(weights, settings.finest ? tune("sq0", 1) : tune("sq1", 1));
  const bool relax = settings.relax && (settings.finest ? tune("rx0", true) : tune("rx1", true));
  if (relax) weights = relax_weights(graph, weights, seeds);
for (int s = 0; s < tune("more", 0); ++s) { sharpen_weights(weights, 0); weights = relax_weights(graph, weights, seeds); }
if (tune("stat", 0)) { double pos = 0, two = 0, deg = 0; for (Index i = 0; i < a.rows; ++i) { for (Index k = a.start[i] + 1; k < a.start[i + 1]; ++k) pos += std::max(0.0, a.value[k] / a.value[a.start[i]]); two += graph[i].size() <= 2; deg += graph[i].size(); } fmt::print("[{} pos {:.2f} two {:.2f} deg {:.1f}]{}", a.rows, pos / a.rows, two / a.rows, deg / a.rows, a.rows < 3000 ? "\n" : ""); }
  step.weights = weight_matrix(weights, graph.share, seeds, relax ? least_weight : 0.0F);
  return step;
}

/// Macroelements follow the symmetric part. The weights are then relaxed with A for the
/// prolongation and with A^T for the restriction, which leans the two downstream and upstream.
NodeStep advective_step(const Csr& a, const SeededSettings& settings, PhaseTimer& timer) {
  const Mirrored both = with_mirror(a);
  const Csr& m = both.matrix; const double tune_mix = tune("mix", 0.0);
  const StrongGraph graph = strong_graph(m, tabulate<double>(m.entries(), [&](Index k) { return tune_mix == 0 ? m.value[k] + both.mirror[k] : m.value[k] + both.mirror[k] - tune_mix * std::abs(m.value[k] - both.mirror[k]); }), threshold_of(settings));
  timer.lap("strength");
  NodeStep step;
  Buffer<SeedWeights> weights = agglomerate(graph, settings, step, timer);
  const Index seeds = count_of(step.seeds);
  sharpen_weights(weights, tune("pw", 3));
  const auto relaxed_with = [&](ConstVector values) {
    const StrongGraph flow = strong_graph(m, values, tune("fth", 0.1));
    return weight_matrix(relax_weights(flow, weights, seeds), tune("fs", 0) ? flow.share : graph.share, seeds, least_weight);
  };
  step.weights = relaxed_with(m.value);
  step.restriction_weights = relaxed_with(both.mirror);
  return step;
}

}  // namespace

NodeStep seeded_step(const Csr& a, const SeededSettings& settings, PhaseTimer& timer) {
  NodeStep step = settings.advective && settings.relax ? advective_step(a, settings, timer) : diffusive_step(a, settings, timer);
  timer.lap("prolongation");
  return step;
}

}  // namespace acmg
