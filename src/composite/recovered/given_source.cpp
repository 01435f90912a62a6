#include <cfloat>

#include "composite/recovered/load_rules.hpp"
#include "core/error.hpp"
#include "linalg/vectors.hpp"

namespace acmg::composite {

Buffer<double> load_by(LoadRule rule, const ElementMesh& mesh, const Field& source,
                       const BubbleMask& mask) {
  const double scale = std::pow(mesh.extent, mesh.dimension);
  return sum_over_elements(
      mesh, source.components, [&](Index e, ElementValues& at, CornerSums& sums) {
        mesh.evaluate(e, rule == LoadRule::one_point ? 1 : mesh.is_simplex(e) ? 2 : 3, at);
        CornerField f;
        for (int c = 0; c < source.components; ++c) {
          f.assign(mesh, mesh.elements[e], mask, source, c);
          add_load(
              rule, at, f, [scale](const Point&) { return scale; }, sums[c]);
        }
      });
}

RuleMatch match_rule(const VertexLoad& load, const Field& source, const BubbleMask& mask,
                     LoadRule stated) {
  const Buffer<Index> rows = indices_where(
      count_of(load.values), [&](Index k) { return load.is_plain[k / load.components] != 0; });
  const Buffer<double> given =
      tabulate<double>(count_of(rows), [&](Index k) { return load.values[rows[k]]; });
  const double rounding = 1e-12 * max_norm(given) + DBL_MIN;
  // The geometric mean of the rows' differences, so that those at a jump of the source do not
  // decide.
  std::array<double, load_rules.size()> usual{};
  double least = INFINITY;
  std::size_t used = 0;
  for (std::size_t r = 0; r < load_rules.size(); ++r) {
    const Buffer<double> made = load_by(load_rules[r], load.mesh, source, mask);
    const Buffer<double> difference = tabulate<double>(
        count_of(rows), [&](Index k) { return std::abs(given[k] - made[rows[k]]); });
    least = std::min(least, norm(difference));
    const auto logarithm = [&](Index k) { return std::log(difference[k] + rounding); };
    usual[r] = std::exp(parallel_sum(count_of(rows), logarithm) / std::max(count_of(rows), 1));
    if (stated == LoadRule::automatic ? usual[r] < 0.9 * usual[used] : stated == load_rules[r])
      used = r;
  }
  if (least > 0.1 * norm(given)) {
    fail(Fault::refused,
         "the load differs by {:.0f}% from the integrals of the source that was given; check the "
         "source's sign, units and order of nodes, or leave it out",
         100 * std::min(least / norm(given), 10.0));
  }
  return {load_rules[used],
          usual[used] <= 0.3 * std::ranges::max(usual) + 100 * rounding || rows.empty()};
}

}  // namespace acmg::composite
