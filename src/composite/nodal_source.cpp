#include "composite/nodal_source.hpp"

#include <algorithm>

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

class SourceIntegrals {
 public:
  SourceIntegrals(const ScalarProblem& problem, const Simplices& simplices, const BubbleMask& mask,
                  ConstVector gradients)
      : source_(problem.source), simplices_(simplices), mask_(mask), gradients_(gradients) {}

  [[nodiscard]] RuleLoads at(Index v) const {
    RuleLoads loads{};
    for (const Index e : simplices_.stars[v]) add_element(e, simplices_.corner_of(e, v), loads);
    return loads;
  }

 private:
  [[nodiscard]] double amplitude(Index v, Index w) const {
    if (!mask_.allows(simplices_.node_of[v], simplices_.node_of[w])) return 0;
    const Point edge = simplices_.points[w] - simplices_.points[v];
    const std::size_t dimension = simplices_.dimension;
    double sum = 0;
    for (int axis = 0; axis < simplices_.dimension; ++axis) {
      sum += edge[axis] * (gradients_[v * dimension + axis] - gradients_[w * dimension + axis]);
    }
    return sum / 8;
  }

  void add_element(Index e, int i, RuleLoads& loads) const {
    const Indices corner = simplices_.elements[e];
    const double share = 1.0 / simplices_.corners();
    RuleLoads mean{};
    for (int j = 0; j < simplices_.corners(); ++j) {
      const double f = source_[simplices_.node_of[corner[j]]];
      mean[interpolated] += simplices_.mean_product(i, j) * f;
      mean[lumped] += i == j ? share * f : 0;
      mean[centroid] += share * share * f;
      for (int k = 0; k < j; ++k) {
        const double bubble = 4 * amplitude(corner[j], corner[k]);
        mean[accurate] += simplices_.mean_product(i, j, k) * bubble;
        mean[centroid] += share * share * share * bubble;
      }
    }
    mean[accurate] += mean[interpolated];
    const double volume =
        simplices_.shape(e).volume * std::pow(simplices_.extent, simplices_.dimension);
    for (int rule = 0; rule < rule_count; ++rule) loads[rule] += volume * mean[rule];
  }

  ConstVector source_;
  const Simplices& simplices_;
  const BubbleMask& mask_;
  ConstVector gradients_;
};

}  // namespace

Buffer<double> missing_load(const ScalarProblem& problem, const Simplices& simplices,
                            const Buffer<char>& plain_row, const BubbleMask& mask,
                            ConstVector gradients, Findings& findings) {
  const SourceIntegrals integrals(problem, simplices, mask, gradients);
  const Index vertices = simplices.vertices();
  const auto loads = tabulate<RuleLoads>(vertices, [&](Index v) { return integrals.at(v); });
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
