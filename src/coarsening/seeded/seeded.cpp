#include "coarsening/seeded/seeded.hpp"

#include <cmath>

#include "coarsening/near_nullspace.hpp"
#include "coarsening/seeded/fourth_order.hpp"
#include "coarsening/seeded/weights.hpp"
#include "linalg/mirrored.hpp"

namespace acmg {
namespace {

/// Finds the aggregates, and returns the tentative prolongator.
Buffer<RootWeights> agglomerate(const StrongGraph& graph, const LevelPlan& plan,
                                const ReviseRoots& revise, Aggregates& aggregates,
                                PhaseTimer& timer) {
  timer.lap("strength");
  Roots roots = pick_roots(graph, plan.roots_may_share_neighbours, revise);
  timer.lap("seeds");
  Buffer<RootWeights> weights = tentative_weights(graph, roots);
  aggregates.roots = std::move(roots.nodes);
  aggregates.nearest_root =
      tabulate<Index>(graph.nodes(), [&](Index i) { return weights[i].root[0]; });
  aggregates.nearness = tabulate<std::uint8_t>(graph.nodes(), [&](Index i) {
    return static_cast<std::uint8_t>(255 / (1 + 1.5F * roots.nearest[i].distance));
  });
  timer.lap("macroelements");
  normalise_weights(weights, plan.square_weights);
  return weights;
}

/// For each pair of nodes, the more negative of a_ij and a_ji, where a_ii > 0.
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

/// `nodes` is the level's matrix or its node_matrix.
CoarseningStep weigh_nodes(const Csr& nodes, const LevelPlan& plan, PhaseTimer& timer,
                           const ReviseRoots& revise) {
  CoarseningStep step;
  step.plan = plan;
  const auto smoothed = [&](std::unique_ptr<StrongGraph> graph, Buffer<RootWeights> weights) {
    return smooth_and_truncate(std::move(graph), std::move(weights),
                               count_of(step.aggregates.roots), plan);
  };
  if (plan.prolongation != ProlongationKind::advective || plan.smoothing_steps == 0) {
    auto graph = std::make_unique<StrongGraph>(nodes, nodes.value, plan.strength_threshold);
    Buffer<RootWeights> weights = agglomerate(*graph, plan, revise, step.aggregates, timer);
    step.prolongation.weights = smoothed(std::move(graph), std::move(weights));
    return step;
  }
  // Petrov-Galerkin: the aggregates follow the stronger way of each coupling. Smoothing with A then
  // leans the weights of P downstream, and with A^T those of R upstream.
  const Mirrored both = with_mirror(nodes);
  const Csr& m = both.matrix;
  auto either_way =
      std::make_unique<StrongGraph>(m, stronger_way(both), plan.root_strength_threshold);
  Buffer<RootWeights> weights = agglomerate(*either_way, plan, revise, step.aggregates, timer);
  either_way.reset();
  step.prolongation.weights =
      smoothed(std::make_unique<StrongGraph>(m, m.value, plan.strength_threshold), weights);
  step.restriction = smoothed(
      std::make_unique<StrongGraph>(m, both.mirror, plan.strength_threshold), std::move(weights));
  return step;
}

}  // namespace

CoarseningStep seeded_weights(const Csr& a, const Table& modes, const Plan& plan, int depth,
                              PhaseTimer& timer, const ReviseRoots& revise) {
  if (plan.scalar) {
    const LevelTraits traits = analyze_level(a, plan.strength_threshold(depth), plan.advective());
    return weigh_nodes(a, choose_level(plan, depth, traits), timer, revise);
  }
  Csr nodes = node_matrix(a, modes);
  if (plan.prolongation == ProlongationKind::fourth_order) even_out_strengths(nodes);
  return weigh_nodes(nodes, choose_level(plan, depth, {}), timer, revise);
}

std::optional<CoarseningStep> SeededCoarsening::next(const LevelToCoarsen& level) {
  if (level.is_small) return std::nullopt;
  const Csr& a = level.matrix;
  CoarseningStep step = seeded_weights(a, level.modes, plan_, level.depth, timer_);
  if (!is_worth_a_level(count_of(step.aggregates.roots), a.rows)) return std::nullopt;

  if (!plan_.scalar) spread_over_modes(step, a, std::move(level.modes));
  Prolongation& p = step.prolongation;
  if (plan_.prolongation == ProlongationKind::fourth_order)
    p = {smooth_prolongation(a, level.magnitude, plan_.scalar ? p.weights : p.blocks()), 1, {}, {}};
  return step;
}

}  // namespace acmg
