#include "coarsening/ideal/splitting.hpp"

#include <queue>

#include "analysis/row_strength.hpp"

namespace acmg {

Csr strong_dependences(const Csr& a, double threshold) {
  const Buffer<double> scale = tabulate<double>(a.rows, [&](Index i) {
    return RowStrength(a.value, a.start[i], count_of(a.columns_of(i))).scale;
  });
  return collect_rows(a.rows, a.rows, [&](Index i, const auto& visit) {
    for (Offset k = a.start[i] + 1; k < a.start[i + 1]; ++k) {
      const double strength = scale[i] * a.value[k];
      if (strength > 0 && strength >= threshold) visit(a.column[k], strength);
    }
  });
}

Buffer<Index> split_coarse_from_fine(const Csr& dependences) {
  enum Kind : char { open, coarse, fine };
  const Index nodes = dependences.rows;
  const TransposedView dependents(dependences);
  Buffer<Kind> kind = filled(nodes, open);
  // Open dependents count once and fine ones twice. Of equals the lowest node goes first.
  Buffer<Index> measure =
      tabulate<Index>(nodes, [&](Index i) { return count_of(dependents.columns_of(i)); });
  std::priority_queue<std::pair<Index, Index>> queue;
  const auto change = [&](Index i, Index by) {
    if (kind[i] == open) queue.emplace(measure[i] += by, -i);
  };
  for (Index i = 0; i < nodes; ++i) change(i, 0);
  while (!queue.empty()) {
    const auto [its_measure, negated] = queue.top();
    const Index i = -negated;
    queue.pop();
    if (kind[i] != open || its_measure != measure[i]) continue;
    kind[i] = its_measure == 0 && dependences.columns_of(i).empty() ? fine : coarse;
    for (const Index j : dependents.columns_of(i)) {
      if (kind[j] != open) continue;
      kind[j] = fine;
      for (const Index k : dependences.columns_of(j)) change(k, 1);
    }
    for (const Index j : dependences.columns_of(i)) change(j, -1);
  }
  return indices_where(nodes, [&](Index i) { return kind[i] == coarse; });
}

}  // namespace acmg
