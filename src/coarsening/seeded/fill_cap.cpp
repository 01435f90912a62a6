#include "coarsening/seeded/fill_cap.hpp"

#include <numeric>

#include "analysis/sample.hpp"

namespace acmg {

double estimate_coarse_entries(const Csr& a, const Csr& p, const Aggregates& aggregates,
                               const Team& team) {
  // Each row of the product is met through the nodes of its aggregate, so large ones are met often.
  const Index nodes = team.own(a.rows);
  const Buffer<Index> sample = sample_indices(nodes, threshold::fill_sample);
  auto node_seen_by = filled<std::uint8_t>(a.rows, 0);
  auto root_seen_by = filled<std::uint8_t>(p.columns, 0);
  std::vector<Index> support;
  double entries_a_node = 0;
  for (std::uint8_t s = 0; const Index first : sample) {
    ++s;
    const Index root = aggregates.nearest_root[first];
    if (root == none) continue;
    double entries = 0;
    double members = 0;
    support.clear();
    const auto reach = [&](Index j) {
      if (std::exchange(node_seen_by[j], s) == s) return;
      members += aggregates.nearest_root[j] == root ? 1 : 0;
      for (const Index other : p.columns_of(j)) {
        entries += std::exchange(root_seen_by[other], s) != s ? 1 : 0;
        if (other == root) support.push_back(j);
      }
    };
    reach(first);
    reach(aggregates.roots[root]);
    // NOLINTNEXTLINE(modernize-loop-convert): it grows
    for (std::size_t q = 0; q < support.size(); ++q)
      std::ranges::for_each(a.columns_of(support[q]), reach);
    entries_a_node += entries / members;
  }
  return team.sum(entries_a_node * nodes / std::max(count_of(sample), 1));
}

Csr piecewise_constant(const Csr& weights) {
  return collect_rows(weights.rows, weights.columns, [&](Index i, const auto& visit) {
    const ConstVector row(weights.block_at(weights.start[i]),
                          weights.block_at(weights.start[i + 1]));
    if (row.empty()) return;
    visit(weights.columns_of(i)[std::ranges::max_element(row) - row.begin()],
          std::accumulate(row.begin(), row.end(), 0.0));
  });
}

}  // namespace acmg
