// Each rule weighs the source at points of its own. On an irregular mesh only the right rule turns
// a smooth source into the load; a wrong one leaves a rough residual.
#include "composite/recovered/load_rules.hpp"
#include "composite/recovered/source_fit.hpp"
#include "linalg/vectors.hpp"

namespace acmg::composite {
namespace {

/// What one neighbourhood says of each rule, relative to the size of its load.
struct Evidence {
  bool is_found = false;
  std::array<double, load_rules.size()> residual{};
  std::array<double, load_rules.size()> effect{};  ///< the difference from the consistent rule
};

Evidence weigh_rules(const VertexLoad& load, Index centre, SourceFit& fit, ElementValues& at) {
  const ElementMesh& mesh = load.mesh;
  const auto by = [&](LoadRule rule) {
    return [&, rule](Index v) { return point_rule(mesh, v, rule, at); };
  };
  Evidence found;
  if (!fit.surround(centre, mesh.dimension == 2 ? 6 : 4, by(LoadRule::lumped), [] { return true; }))
    return found;
  const Index count = count_of(fit.samples());
  std::vector<LeastSquares::Unknowns> sources(load.components);
  std::vector<double> consistent(static_cast<std::size_t>(count) * load.components);
  std::vector<double> data(consistent.size());
  std::vector<double> change(consistent.size());
  for (std::size_t r = 0; r < load_rules.size(); ++r) {
    if (!fit.factor(by(load_rules[r]))) return found;
    for (Index k = 0; k < count_of(data); ++k) {
      data[k] = fit.weights()[k % count] *
                load.values[fit.samples()[k % count] * load.components + k / count];
    }
    const double size = norm(data);
    for (int c = 0; c < load.components; ++c) {
      const Vector own = Vector(data).subspan(static_cast<std::size_t>(c) * count, count);
      const LeastSquares::Unknowns source = fit.system().fit(own);
      fit.system().fit(own);  // takes out the rounding of the normal equations
      if (r == 0) sources[c] = source;
      for (Index k = 0; k < count; ++k) {
        double value = 0;
        for (int m = 0; m < fit.unknowns(); ++m) value += fit.system().at(k, m) * sources[c][m];
        if (r == 0) consistent[c * count + k] = value;
        change[c * count + k] = value - consistent[c * count + k];
      }
    }
    found.residual[r] = norm(data) / size + 1e-13;
    found.effect[r] = norm(change) / size;
  }
  found.is_found = true;
  return found;
}

constexpr double largest_smooth_residual = 0.02;

/// The rules whose residuals are, in the geometric mean, within `margin` of the least.
std::vector<LoadRule> rules_within(double margin, std::span<const Evidence> all) {
  std::array<double, load_rules.size()> score{};
  std::array<int, load_rules.size()> shown{};
  int count = 0;
  for (const Evidence& one : all) {
    // A jump in the source, or a concentrated load, says nothing of the rule.
    const double least = std::ranges::min(one.residual);
    if (!one.is_found || least > largest_smooth_residual) continue;
    ++count;
    const double noise = std::clamp(3 * least, 1e-10, 1e-5);
    for (std::size_t r = 0; r < load_rules.size(); ++r) {
      score[r] += std::log(one.residual[r]);
      shown[r] += one.effect[r] > noise ? 1 : 0;
    }
  }
  if (count == 0 && !all.empty()) return {load_rules.begin(), load_rules.end()};
  std::array<std::size_t, load_rules.size()> order{0, 1, 2, 3};
  std::ranges::stable_sort(order, {}, [&](std::size_t r) { return score[r]; });
  std::vector<LoadRule> rules;
  for (const std::size_t r : order) {
    const LoadRule rule = 2 * shown[r] > count ? load_rules[r] : LoadRule::consistent;
    if (score[r] <= score[order[0]] + count * std::log(margin) &&
        std::ranges::count(rules, rule) == 0)
      rules.push_back(rule);
  }
  return rules;
}

}  // namespace

std::vector<LoadRule> possible_rules(const VertexLoad& load, LoadRule shown) {
  constexpr Index most_patches = 12;
  constexpr Index batch = 2;
  const ElementMesh& mesh = load.mesh;
  const auto size_at = [&](Index v) {
    double sum = 0;
    for (int c = 0; c < load.components; ++c) sum += std::abs(load.values[v * load.components + c]);
    return sum;
  };
  const double rounding = 1e-13 * parallel_max(mesh.vertices(), size_at);
  const std::vector<Index> centres = uneven_vertices(mesh, most_patches, [&](Index v) {
    const double size = size_at(v);
    if (load.is_plain[v] == 0 || size <= rounding) return 0.0;
    return std::sqrt(size / std::pow(mesh.radius(v), mesh.dimension));
  });
  std::vector<Evidence> evidence;
  PerThread<std::optional<SourceFit>> fits;
  PerThread<ElementValues> workspaces;
  while (evidence.size() < centres.size()) {
    const Index first = count_of(evidence);
    evidence.resize(std::min(first + batch, count_of(centres)));
    run_tasks(count_of(evidence) - first, [&](Index k) {
      std::optional<SourceFit>& fit = fits.local();
      if (!fit) fit.emplace(mesh, load.is_plain);
      evidence[first + k] = weigh_rules(load, centres[first + k], *fit, workspaces.local());
    });
    if (std::ranges::count(rules_within(10, evidence), shown) > 0) return {shown};
    // Few patches suffice where they leave no doubt.
    const bool all_found = std::ranges::all_of(evidence, &Evidence::is_found);
    if (all_found && rules_within(1 + 8.0 / count_of(evidence), evidence).size() == 1) break;
  }
  return rules_within(1.5, evidence);
}

}  // namespace acmg::composite
