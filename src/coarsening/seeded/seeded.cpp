#include "coarsening/seeded/seeded.hpp"

#include <cmath>

#include "analysis/growth.hpp"
#include "analysis/structure_thresholds.hpp"
#include "coarsening/near_nullspace.hpp"
#include "coarsening/seeded/enrichment.hpp"
#include "coarsening/seeded/fill_cap.hpp"
#include "coarsening/seeded/fourth_order.hpp"
#include "coarsening/seeded/roots.hpp"
#include "coarsening/seeded/weights.hpp"
#include "linalg/mirrored.hpp"

namespace acmg {
namespace {

/// Finds the aggregates, and returns the tentative prolongator.
Buffer<RootWeights> agglomerate(const StrongGraph& graph, const LevelPlan& plan,
                                const ReviseRoots& revise, Aggregates& aggregates,
                                PhaseTimer& timer) {
  timer.lap("strength");
  Roots roots = pick_roots(graph, plan, revise);
  timer.lap("seeds");
  Buffer<RootWeights> weights = tentative_weights(graph, roots, plan.square_weights);
  aggregates.roots = std::move(roots.nodes);
  aggregates.nearest_root =
      tabulate<Index>(graph.nodes(), [&](Index i) { return weights[i].root[0]; });
  aggregates.nearness = tabulate<std::uint8_t>(graph.nodes(), [&](Index i) {
    return static_cast<std::uint8_t>(255 / (1 + 1.5F * roots.nearest[i].distance));
  });
  timer.lap("macroelements");
  return weights;
}

/// Replaces each a_ji by the more negative of a_ij and a_ji, where a_ii > 0.
void take_stronger_way(const Csr& a, Vector mirror) {
  const auto take = [&](Index i) {
    const double sign = std::copysign(1.0, a.value[a.start[i]]);
    for (Offset k = a.start[i], end = a.start[i + 1]; k < end; ++k)
      mirror[k] = sign * std::min(sign * a.value[k], sign * mirror[k]);
  };
  parallel_for(a.rows, take, a.grain());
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
  if (!plan.leans) {
    auto graph = std::make_unique<StrongGraph>(nodes, nodes.value, plan.strength);
    Buffer<RootWeights> weights = agglomerate(*graph, plan, revise, step.aggregates, timer);
    step.prolongation.weights = smoothed(std::move(graph), std::move(weights));
    return step;
  }
  // Petrov-Galerkin: the aggregates follow the stronger way of each coupling. Smoothing with A then
  // leans the weights of P downstream, and with A^T those of R upstream.
  Mirrored both = mirror_of(nodes);
  const Csr& m = both.padded ? *both.padded : nodes;
  auto upstream = std::make_unique<StrongGraph>(m, both.mirror, plan.strength);
  take_stronger_way(m, both.mirror);
  auto either_way = std::make_unique<StrongGraph>(m, both.mirror, plan.root_strength);
  release(both.mirror);
  Buffer<RootWeights> weights = agglomerate(*either_way, plan, revise, step.aggregates, timer);
  either_way.reset();
  step.restriction = smoothed(std::move(upstream), weights);
  step.prolongation.weights = smoothed(
      std::make_unique<StrongGraph>(nodes, nodes.value, plan.strength), std::move(weights));
  return step;
}

}  // namespace

CoarseningStep seeded_weights(const Csr& a, const Table& modes, const Plan& plan, int depth,
                              PhaseTimer& timer, const Team& team, Indices fixed) {
  // Own nodes come first, so each member has picked its roots; ghosts follow their owners.
  const auto revise = [&](std::span<Mark> marks) {
    for (const Index i : fixed) marks[i] = Mark::root;
    team.refresh(marks);
  };
  if (plan.scalar) {
    const LevelTraits traits = analyze_level(a, plan.strength(depth), plan.advective(), team);
    return weigh_nodes(a, choose_level(plan, depth, traits), timer, revise);
  }
  Csr nodes = node_matrix(a, modes);
  if (plan.prolongation == ProlongationKind::fourth_order) even_out_strengths(nodes);
  return weigh_nodes(nodes, choose_level(plan, depth, {}), timer, revise);
}

/// Where the coarse level would have more than these `entries`, takes sparser weights, and then
/// larger aggregates.
CoarseningStep SeededCoarsening::weigh_within(double entries, const Csr& a,
                                              const LevelToCoarsen& level) {
  CoarseningStep step = seeded_weights(a, level.modes, plan_, steps_, timer_, level.team);
  const auto fits = [&] {
    return estimate_coarse_entries(a, step.prolongation.weights, step.aggregates, level.team) <=
           entries;
  };
  const auto flatten = [&] {
    step.prolongation.weights = piecewise_constant(step.prolongation.weights);
    if (step.plan->leans) step.restriction = piecewise_constant(step.restriction);
    step.plan->is_capped = true;
  };
  if (fits()) return step;
  flatten();
  if (fits()) return step;
  Plan bolder = plan_;
  bolder.options.strength_threshold = 0;
  step = seeded_weights(a, level.modes, bolder, steps_, timer_, level.team);
  if (!fits()) flatten();
  return step;
}

std::optional<CoarseningStep> SeededCoarsening::next(const LevelToCoarsen& level) {
  if (level.is_small || plan_.prolongation == ProlongationKind::ideal) return std::nullopt;
  const Csr& a = level.matrix;
  if (may_start_smoothing() && level.depth > 0 && is_flat(a, level.team)) {
    plan_.prolongation = ProlongationKind::fourth_order;
    steps_ = 0;
  }
  // The first coarse level has the lines still, if less plainly.
  if (plan_.stretched_cells && level.depth > 1)
    plan_.stretched_cells = has_stretched_cells(a, level.team);
  if (plan_.scalar) steps_ = level.depth;
  if (level.depth == 0 && plan_.scalar && plan_.symmetric && level.team.is_alone())
    enrichments_ = find_enrichments(a);
  const double coarse_block = plan_.scalar ? 1 : level.modes.columns * level.modes.columns;
  entries_ = plan_.options.prolongation == ProlongationKind::automatic
                 ? budget_.values_below(a, level.team) / coarse_block
                 : INFINITY;
  CoarseningStep step = enrichments_.empty()
                            ? weigh_within(entries_, a, level)
                            : weigh_within(entries_, without_enrichments(a, enrichments_), level);
  if (!enrichments_.empty()) enrichments_ = add_enrichments(a, enrichments_, step);
  if (step.restriction.rows > 0) keep_first_rows(step.restriction, level.team.own(a.rows));
  if (!step.settle(level.team, a.rows)) return std::nullopt;

  ++steps_;
  if (!plan_.scalar) spread_over_modes(step, a, std::move(level.modes));
  if (plan_.prolongation == ProlongationKind::fourth_order) smooth_within_budget(level, step);
  return step;
}

void SeededCoarsening::soften(const LevelToCoarsen& level, CoarseningStep& step) {
  if (!may_start_smoothing()) return;
  plan_.prolongation = step.plan->prolongation = ProlongationKind::fourth_order;
  smooth_within_budget(level, step);
}

bool SeededCoarsening::may_start_smoothing() const {
  return plan_.bends && plan_.prolongation == ProlongationKind::smoothed &&
         plan_.options.prolongation == ProlongationKind::automatic;
}

void SeededCoarsening::smooth_within_budget(const LevelToCoarsen& level, CoarseningStep& step) {
  const Csr& a = level.matrix;
  Prolongation& p = step.prolongation;
  const auto smooths_within = [&](double entries) {
    if (!std::isinf(entries) && estimate_coarse_entries(a, smoothed_pattern(a, p.weights),
                                                        step.aggregates, level.team) > entries)
      return false;
    Csr smoothed = smooth_prolongation(
        a, level.magnitude, p.is_factored() ? p.blocks() : std::move(p.weights), level.team);
    p = {std::move(smoothed), 1, {}, {}};
    return true;
  };
  step.plan->is_capped |= !smooths_within(entries_);
  // One step leaves some locking unless its damping is just right, and the levels add that up. Deep
  // ones can afford a second.
  if (level.depth < threshold::twice_smoothed_depth || step.plan->is_capped) return;
  const double own_entries = level.team.sum(a.start[level.team.own(a.rows)]);
  if (own_entries > threshold::twice_smoothed_share * entries_) return;
  // The outermost ghosts lack couplings, so the first step has left their rows wrong.
  step.coarse_team = level.team.refresh_rows(p.weights, std::move(step.coarse_team));
  step.aggregates.roots.resize(p.weights.columns, 0);
  if (smooths_within(own_entries) && plan_.options.strength_threshold < 0)
    plan_.options.strength_threshold = threshold::twice_smoothed_strength;
}

}  // namespace acmg
