#include <algorithm>

#include "composite/bubble_form.hpp"
#include "core/error.hpp"
#include "core/parallel.hpp"
#include "linalg/vectors.hpp"

namespace acmg::composite {
namespace {

enum LoadRule { accurate, interpolated, lumped, centroid, rule_count };
constexpr std::array<const char*, rule_count> rule_names{
    "accurate quadrature", "the mass matrix times nodal values", "lumped nodal values",
    "one value for each element"};

using RuleLoads = std::array<double, rule_count>;

/// The load of a vertex by each rule. The accurate one adds the bubbles of f to its interpolant.
RuleLoads loads_at(const Simplices& simplices, ConstVector source, const BubbleMask& mask,
                   ConstVector gradients, Index vertex) {
  const auto amplitude = [&](Index v, Index w) {
    if (!mask.allows(simplices.node_of[v], simplices.node_of[w])) return 0.0;
    const Point edge = simplices.points[w] - simplices.points[v];
    const std::size_t dimension = simplices.dimension;
    double sum = 0;
    for (int axis = 0; axis < simplices.dimension; ++axis) {
      sum += edge[axis] * (gradients[v * dimension + axis] - gradients[w * dimension + axis]);
    }
    return sum / 8;
  };
  RuleLoads loads{};
  for (const Index e : simplices.stars[vertex]) {
    const int i = simplices.corner_of(e, vertex);
    const Indices corner = simplices.elements[e];
    const double share = 1.0 / simplices.corners();
    RuleLoads mean{};
    for (int j = 0; j < simplices.corners(); ++j) {
      const double f = source[simplices.node_of[corner[j]]];
      mean[interpolated] += simplices.mean_product(i, j) * f;
      mean[lumped] += i == j ? share * f : 0;
      mean[centroid] += share * share * f;
      for (int k = 0; k < j; ++k) {
        const double bubble = 4 * amplitude(corner[j], corner[k]);
        mean[accurate] += simplices.mean_product(i, j, k) * bubble;
        mean[centroid] += share * share * share * bubble;
      }
    }
    mean[accurate] += mean[interpolated];
    const double volume =
        simplices.shape(e).volume * std::pow(simplices.extent, simplices.dimension);
    for (int rule = 0; rule < rule_count; ++rule) loads[rule] += volume * mean[rule];
  }
  return loads;
}

}  // namespace

Buffer<double> missing_load(const ScalarProblem& problem, const Simplices& simplices,
                            const Buffer<char>& plain_row, const BubbleMask& mask,
                            ConstVector gradients, Findings& findings) {
  const Index vertices = simplices.vertices();
  const auto loads = tabulate<RuleLoads>(
      vertices, [&](Index v) { return loads_at(simplices, problem.source, mask, gradients, v); });
  const auto size_of = [&](const auto& value) {
    return norm(tabulate<double>(vertices, [&](Index v) {
      const Index node = simplices.node_of[v];
      return plain_row[node] != 0 ? value(problem.load[node], loads[v]) : 0.0;
    }));
  };
  RuleLoads distance{};
  for (int rule = 0; rule < rule_count; ++rule) {
    distance[rule] = size_of([rule](double b, const RuleLoads& by) { return b - by[rule]; });
  }
  const auto used = std::ranges::min_element(distance) - distance.begin();
  const double size = size_of([](double b, const RuleLoads&) { return b; });
  if (distance[used] > 0.1 * size) {
    fail(Fault::refused,
         "the load differs by {:.0f}% from the integrals of the source that was given; check the "
         "source's sign, units and order of nodes, or leave it out",
         100 * std::min(distance[used] / size, 10.0));
  }
  findings.facts.emplace_back("load", rule_names[used]);
  const double spread = std::max(distance[interpolated], distance[lumped]);
  if (distance[used] > 0.3 * spread + 1e-10 * size) {
    findings.warnings.emplace_back(
        "no usual quadrature of the given source matches the load, so a quadrature error may "
        "remain in the answer");
  }
  return tabulate<double>(vertices, [&](Index v) { return loads[v][accurate] - loads[v][used]; });
}

}  // namespace acmg::composite
