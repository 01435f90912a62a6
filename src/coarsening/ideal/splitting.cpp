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

Buffer<Index> split_coarse_from_fine(const Csr& dependences, const Team& team) {
  enum Kind : char { open, coarse, fine };
  const Index nodes = dependences.rows;
  const TransposedView dependents(dependences);
  Buffer<Kind> kind = filled(nodes, open);
  // Open dependents count once and fine ones twice. Of equals the lowest node goes first.
  Buffer<Index> measure =
      tabulate<Index>(nodes, [&](Index i) { return count_of(dependents.columns_of(i)); });
  const auto key = [&](Index i) { return std::int64_t{measure[i]} << 32 | (INT32_MAX - i); };
  std::priority_queue queue(std::less<>(), tabulate<std::int64_t>(nodes, key));
  while (!queue.empty()) {
    const std::int64_t top = queue.top();
    const Index i = INT32_MAX - static_cast<Index>(top & INT32_MAX);
    queue.pop();
    if (kind[i] != open) continue;
    // A measure that has fallen is queued anew only here, which most nodes never need.
    if (top > key(i)) {
      queue.push(key(i));
      continue;
    }
    kind[i] = measure[i] == 0 && dependences.columns_of(i).empty() ? fine : coarse;
    for (const Index j : dependents.columns_of(i)) {
      if (kind[j] != open) continue;
      kind[j] = fine;
      for (const Index k : dependences.columns_of(j)) {
        ++measure[k];
        if (kind[k] == open) queue.push(key(k));
      }
    }
    for (const Index j : dependences.columns_of(i)) --measure[j];
  }
  // Ghosts follow their owners, and a node that has thus lost its coarse ones becomes one.
  team.refresh(kind);
  for (Index i = 0; i < team.own(nodes) && !team.is_alone(); ++i) {
    const Indices upstream = dependences.columns_of(i);
    if (!upstream.empty() &&
        std::ranges::none_of(upstream, [&](Index j) { return kind[j] == coarse; }))
      kind[i] = coarse;
  }
  team.refresh(kind);
  return indices_where(nodes, [&](Index i) { return kind[i] == coarse; });
}

}  // namespace acmg
