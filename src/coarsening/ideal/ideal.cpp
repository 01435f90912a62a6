#include "coarsening/ideal/ideal.hpp"

#include "analysis/sample.hpp"
#include "coarsening/ideal/restriction.hpp"
#include "coarsening/ideal/splitting.hpp"

namespace acmg {
namespace {

/// Each fine node takes a mean of the coarse nodes on which it depends at least `share` times as
/// much as on any.
Csr interpolation(const Csr& dependences, Indices coarse_number, Index coarse_nodes, double share) {
  return collect_rows(dependences.rows, coarse_nodes, [&](Index i, const auto& visit) {
    if (coarse_number[i] != none) return visit(coarse_number[i], 1);
    const auto for_each_above = [&](double least, const auto& body) {
      for (Offset k = dependences.start[i]; k < dependences.start[i + 1]; ++k) {
        const Index c = coarse_number[dependences.column[k]];
        if (c != none && dependences.value[k] >= least) body(c, dependences.value[k]);
      }
    };
    double largest = 0;
    double sum = 0;
    for_each_above(0, [&](Index, double strength) { largest = std::max(largest, strength); });
    for_each_above(share * largest, [&](Index, double strength) { sum += strength; });
    for_each_above(share * largest, [&](Index c, double strength) { visit(c, strength / sum); });
  });
}

/// Of R A P, from a sample of its rows.
double estimate_entries(const Csr& a, const Csr& p, Indices roots, Indices coarse_number,
                        double truncation) {
  if (roots.empty()) return 0;
  const Buffer<Index> sample = sample_indices(count_of(roots), threshold::fill_sample);
  Buffer<Index> seen_by = filled(p.columns, none);
  RestrictionRow finder;
  double entries = 0;
  for (const Index c : sample) {
    for (const auto& weight : finder.find(a, coarse_number, roots[c], truncation)) {
      for (const Index j : a.columns_of(weight.node)) {
        for (const Index d : p.columns_of(j)) entries += std::exchange(seen_by[d], c) != c ? 1 : 0;
      }
    }
  }
  return entries * count_of(roots) / count_of(sample);
}

}  // namespace

std::optional<CoarseningStep> IdealCoarsening::next(const LevelToCoarsen& level) {
  if (plan_.prolongation != ProlongationKind::ideal || level.is_small) return std::nullopt;
  const Csr& a = level.matrix;
  CoarseningStep step;
  LevelPlan& plan = step.plan.emplace();
  plan.prolongation = ProlongationKind::ideal;
  plan.flow_rules = true;
  const double asked = plan_.options.strength_threshold;
  if (level.depth == 0)
    is_flow_ = analyze_level(a, {threshold::ideal_strength}, true, level.team).advection_rules;
  plan.strength = {asked >= 0 ? asked
                   : is_flow_ ? threshold::ideal_flow_strength
                              : threshold::ideal_strength};
  const Csr dependences = strong_dependences(a, plan.strength.threshold);
  const Indices roots = step.aggregates.roots = split_coarse_from_fine(dependences, level.team);
  const Indices own_roots(roots.begin(), std::ranges::lower_bound(roots, level.team.own(a.rows)));
  if (const double coarse_nodes = level.team.sum(count_of(own_roots));
      !is_worth_a_level(coarse_nodes, level.team.total(a.rows)))
    return std::nullopt;
  const Buffer<Index> coarse_number = positions_in(roots, a.rows);

  const double most_entries = budget_.values_below(a, level.team);
  Csr& p = step.prolongation.weights;
  // Diffusion needs no long reach upstream.
  double truncation = 0;
  for (const double tried : std::span(threshold::ideal_truncations).subspan(is_flow_ ? 0 : 1)) {
    plan.is_capped = std::exchange(truncation, tried) > 0;
    p = interpolation(dependences, coarse_number, count_of(roots), plan.is_capped ? 1 : 0.5);
    if (level.team.sum(estimate_entries(a, p, own_roots, coarse_number, truncation)) <=
        most_entries)
      break;
  }
  step.aggregates.nearest_root = tabulate<Index>(
      a.rows, [&](Index i) { return p.columns_of(i).empty() ? none : p.columns_of(i)[0]; });
  // A row of R is one local solve, and is spoilt if several members each make a part of it.
  step.restriction = ideal_restriction(a, own_roots, coarse_number, truncation);
  step.settle(level.team, a.rows);
  return step;
}

}  // namespace acmg
