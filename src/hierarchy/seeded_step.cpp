#include "hierarchy/seeded_step.hpp"

#include "agglomeration/macroelements.hpp"
#include "core/parallel.hpp"
#include "core/tune.hpp"
#include "prolongation/seeded_prolongation.hpp"

namespace acmg {

NodeStep seeded_step(const Csr& a, const SeededSettings& settings, PhaseTimer& timer) {
  const bool f = settings.finest;
  const StrongGraph graph = strong_graph(a, f ? tune("th0", 0.4) : tune("th1", 0.4));
  timer.lap("strength");
  Seeds seeds = grow_seeds(graph,
                           (f ? tune("sp0", 3) : tune("sp1", 2)) == 3 ? SeedSpacing::three_edges
                                                                      : SeedSpacing::two_edges,
                           settings.revise);
  const Index count = count_of(seeds.nodes);
  timer.lap("seeds");

  NodeStep step;
  Buffer<SeedWeights> weights = reach_seeds(graph, seeds);
  timer.lap("reach");
  if (settings.elements != nullptr) {
    step.macroelement_of = agglomerate_elements(*settings.elements, settings.level_node, weights);
  }
  timer.lap("macroelements");

  normalise_weights(weights, f ? tune("sq0", true) : tune("sq1", true));
  const bool relax = settings.relax && (f ? tune("rx0", true) : tune("rx1", true));
  if (relax) weights = relax_weights(graph, weights, count);
  step.weights = weight_matrix(weights, graph.share, count, relax ? tune("least", 0.1F) : 0.0F);
  step.nearest_seed = tabulate<Index>(a.rows, [&](Index i) { return seeds.nearest[i].seed; });
  step.seeds = std::move(seeds.nodes);
  timer.lap("prolongation");
  return step;
}

}  // namespace acmg
