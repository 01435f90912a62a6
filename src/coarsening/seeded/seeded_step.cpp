#include "coarsening/seeded/seeded_step.hpp"

#include <cmath>

#include "coarsening/seeded/macroelements.hpp"
#include "coarsening/seeded/weights.hpp"
#include "core/parallel.hpp"
#include "linalg/mirrored.hpp"

namespace acmg {
namespace {

/// Grows the seeds and macroelements into `step`, and returns each node's unrelaxed weights.
Buffer<SeedWeights> agglomerate(const StrongGraph& graph, const SeededSettings& settings,
                                NodeStep& step, PhaseTimer& timer) {
  Seeds seeds = grow_seeds(graph, settings.spacing, settings.revise);
  timer.lap("seeds");
  Buffer<SeedWeights> weights = reach_seeds(graph, seeds);
  if (settings.elements != nullptr) {
    step.macroelement_of = agglomerate_elements(*settings.elements, settings.level_node, weights);
  }
  step.nearest_seed = tabulate<Index>(graph.nodes(), [&](Index i) { return weights[i].seed[0]; });
  step.seeds = std::move(seeds.nodes);
  timer.lap("macroelements");
  normalise_weights(weights, settings.finest || settings.advective || !settings.scalar);
  return weights;
}

/// Relaxes the weights over the edges of `graph`, as thoroughly as the level needs.
Csr relaxed_weight_matrix(const StrongGraph& graph, const Buffer<SeedWeights>& weights, Index seeds,
                          bool directional, const SeededSettings& settings) {
  if (directional) {
    // Errors that are smooth in one direction only are lost unless the weights are much smoother.
    constexpr int wide = WideSeedWeights::capacity;
    constexpr float least_weight = 0.04F;
    return weight_matrix(
        relax_weights<wide>(graph, relax_weights<wide>(graph, weights, seeds), seeds), graph.share,
        seeds, least_weight);
  }
  constexpr float least_weight = 0.1F;
  return weight_matrix(settings.finest && settings.scalar
                           ? relax_among_reached(graph, weights, seeds)
                           : relax_weights<SeedWeights::capacity>(graph, weights, seeds),
                       graph.share, seeds, least_weight);
}

NodeStep diffusive_step(const Csr& a, const SeededSettings& settings, PhaseTimer& timer) {
  const StrongGraph graph = strong_graph(a, a.value, settings.strength_threshold);
  timer.lap("strength");
  NodeStep step;
  const Buffer<SeedWeights> weights = agglomerate(graph, settings, step, timer);
  const Index seeds = count_of(step.seeds);
  step.directional = settings.scalar && is_directional(a, graph);
  step.weights = settings.relax
                     ? relaxed_weight_matrix(graph, weights, seeds, step.directional, settings)
                     : weight_matrix(weights, graph.share, seeds, 0);
  return step;
}

/// For each pair of nodes, the one of a_ij and a_ji that pulls harder against the diagonal's sign.
Buffer<double> stronger_way(const Mirrored& both) {
  const Csr& m = both.matrix;
  Buffer<double> values(m.entries());
  parallel_for(m.rows, [&](Index i) {
    const double sign = std::copysign(1.0, m.value[m.start[i]]);
    for (Offset k = m.start[i]; k < m.start[i + 1]; ++k)
      values[k] = sign * std::min(sign * m.value[k], sign * both.mirror[k]);
  });
  return values;
}

/// Whether, in a sample of the couplings, the antisymmetric parts pass half the symmetric ones.
bool is_mostly_advection(const Mirrored& both) {
  constexpr Index samples = 512;
  const Csr& m = both.matrix;
  double balance = 0;
  for (Index i = 0; i < m.rows; i += m.rows / samples | 1) {
    const double diagonal = std::abs(m.value[m.start[i]]);
    for (Offset k = m.start[i] + 1; k < m.start[i + 1] && diagonal > 0; ++k) {
      balance +=
          (std::abs(m.value[k] - both.mirror[k]) - std::abs(m.value[k] + both.mirror[k]) / 2) /
          diagonal;
    }
  }
  return balance > 0;
}

/// Macroelements follow the stronger of each coupling's two ways. The weights are then relaxed with
/// A for the prolongation and with A^T for the restriction, which leans them downstream and
/// upstream.
NodeStep advective_step(const Csr& a, const SeededSettings& settings, PhaseTimer& timer) {
  const Mirrored both = with_mirror(a);
  const Csr& m = both.matrix;
  // Where the flow rules, errors are smooth along it only, and more is cut across it.
  const double strength_threshold = is_mostly_advection(both) ? 0.45 : settings.strength_threshold;
  const StrongGraph graph = strong_graph(m, stronger_way(both), strength_threshold);
  timer.lap("strength");
  NodeStep step;
  const Buffer<SeedWeights> weights = agglomerate(graph, settings, step, timer);
  const Index seeds = count_of(step.seeds);
  const auto relaxed_with = [&](ConstVector values) {
    return relaxed_weight_matrix(strong_graph(m, values, settings.strength_threshold), weights,
                                 seeds, false, settings);
  };
  step.weights = relaxed_with(m.value);
  step.restriction_weights = relaxed_with(both.mirror);
  return step;
}

}  // namespace

SeededSettings settings_for(Equation equation, bool finest) {
  SeededSettings settings;
  settings.finest = finest;
  settings.scalar = equation == Equation::diffusion || equation == Equation::advection;
  settings.advective = equation == Equation::advection;
  // Block norms differ less than scalar couplings do, and each coarse node is costly.
  if (equation == Equation::system) settings.strength_threshold = finest ? 0.25 : 0.5;
  if (equation == Equation::bending) {
    settings.strength_threshold = 0.4;
    settings.spacing = finest ? SeedSpacing::three_edges : SeedSpacing::two_edges;
  }
  return settings;
}

NodeStep seeded_step(const Csr& a, const SeededSettings& settings, PhaseTimer& timer) {
  NodeStep step = settings.advective && settings.relax ? advective_step(a, settings, timer)
                                                       : diffusive_step(a, settings, timer);
  timer.lap("prolongation");
  return step;
}

}  // namespace acmg
