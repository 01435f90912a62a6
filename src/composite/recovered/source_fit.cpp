#include "composite/recovered/source_fit.hpp"

#include "core/instructions.hpp"

namespace acmg::composite {

PointRule point_rule(const ElementMesh& mesh, Index v, LoadRule rule, ElementValues& at) {
  const int gauss_points = rule == LoadRule::one_point                           ? 1
                           : rule == LoadRule::consistent && mesh.dimension == 2 ? 3
                                                                                 : 2;
  const Indices ring = mesh.neighbours[v];
  PointRule points;
  points.reserve(
      rule == LoadRule::lumped ? 1 : mesh.stars[v].size() * (rule == LoadRule::consistent ? 9 : 1));
  if (rule == LoadRule::interpolated) {
    for (const Index w : ring) points.push_back({mesh.points[w], 0});
  }
  const bool is_nodal = rule == LoadRule::interpolated || rule == LoadRule::lumped;
  if (is_nodal) points.push_back({mesh.points[v], 0});
  for (const Index e : mesh.stars[v]) {
    const bool is_tabulated = is_nodal && mesh.is_simplex(e);
    mesh.evaluate(e, is_tabulated ? 1 : gauss_points, at);
    const int own = mesh.corner_of(e, v);
    std::array<double, most_corners> mass{};
    for (int q = 0; q < at.points(); ++q) {
      const double weight = at.weight(q) * at.values(q)[own];
      if (!is_nodal) points.push_back({at.point(q), weight});
      for (int k = 0; k < at.nodes() && is_nodal; ++k)
        mass[k] +=
            weight * (is_tabulated ? (k == own ? 2.0 : 1.0) / (at.nodes() + 1) : at.values(q)[k]);
    }
    for (int k = 0; k < at.nodes() && is_nodal; ++k) {
      const auto place = rule == LoadRule::lumped
                             ? 0
                             : std::ranges::find(ring, mesh.elements[e][k]) - ring.begin();
      points[place].weight += mass[k];
    }
  }
  return points;
}

LeastSquares::Unknowns SourceFit::loads_of_monomials(const PointRule& rule) const {
  LeastSquares::Unknowns loads{};
  run_with(instruction_set(), [&] {
    std::array<Four, LeastSquares::most_unknowns> sums{};
    std::array<Four, LeastSquares::most_unknowns> terms;
    const int count = unknowns();
    const Index last = count_of(rule) - 1;
    for (Index first = 0; first <= last; first += 4) {
      terms[0] = Four::of([&](int k) { return first + k <= last ? rule[first + k].weight : 0; });
      write_monomials(frame_->positions([&](int k) { return rule[std::min(first + k, last)].at; }),
                      mesh_.dimension, degree_, terms[0], &terms[1]);
      for (int m = 0; m < count; ++m) sums[m] += terms[m];
    }
    for (int m = 0; m < count; ++m) loads[m] = sum_of(sums[m]);
  });
  return loads;
}

}  // namespace acmg::composite
