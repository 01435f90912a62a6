#include "transform/strong_forest.hpp"

#include <cmath>
#include <queue>

#include "core/function_ref.hpp"

namespace acmg {
namespace {

struct Link {
  double strength;
  Index from;
  Index to;
  double ratio;  ///< of the factor at `to` over that at `from`

  bool operator<(const Link& other) const { return strength < other.strength; }
};

/// Prim's algorithm, tree after tree. ratio(a_ii, a_ij, a_ji) is the factor at j over that at i.
/// Nothing if a loop among the first `checked` nodes clearly contradicts it.
std::optional<Buffer<double>> carry_factors(const Csr& a, Index checked, const Team& team,
                                            FunctionRef<double(double, double, double)> ratio) {
  const Buffer<double> own = diagonal(a);
  Buffer<double> factor(a.rows, 0.0);
  Buffer<double> offered(a.rows, 0.0);
  std::priority_queue<Link> front;
  bool is_contradicted = false;
  const auto settle = [&](Index i, double value) {
    const bool checks = checked-- > 0;
    factor[i] = value;
    offered[i] = INFINITY;
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      const Index j = a.column[k];
      const bool is_settled = std::isinf(offered[j]);
      if ((is_settled && !checks) || a.value[k] == 0) continue;
      const double back = CsrView(a).at(j, i);
      const double strength = std::min(std::abs(a.value[k] / own[i] * (back / own[j])), 1e300);
      if (is_settled && strength > 1e-4)
        is_contradicted |= std::abs(value * ratio(own[i], a.value[k], back) / factor[j] - 1) > 0.1;
      if (!(strength > offered[j])) continue;
      offered[j] = strength;
      front.push({strength, i, j, ratio(own[i], a.value[k], back)});
    }
  };
  Buffer<Index> tree_of(a.rows);
  for (Index root = 0; root < a.rows && !is_contradicted; ++root) {
    if (std::isinf(offered[root])) continue;
    settle(tree_of[root] = root, 1);
    while (!front.empty() && !is_contradicted) {
      const Link link = front.top();
      front.pop();
      if (std::isinf(offered[link.to])) continue;
      tree_of[link.to] = root;
      settle(link.to, factor[link.from] * link.ratio);
    }
  }
  if (team.any(is_contradicted)) return std::nullopt;
  team.reconcile(tree_of, factor);
  return factor;
}

}  // namespace

std::optional<Buffer<double>> symmetrising_weights(const Csr& a, const Team& team) {
  return carry_factors(a, 1000, team,
                       [](double, double forth, double back) { return forth / back; });
}

Buffer<double> opposing_signs(const Csr& a, const Team& team) {
  const auto ratio = [](double own, double forth, double) {
    return (own > 0) == (forth > 0) ? -1.0 : 1.0;
  };
  return carry_factors(a, 0, team, ratio).value();
}

}  // namespace acmg
