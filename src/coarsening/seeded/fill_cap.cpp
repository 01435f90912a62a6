#include "coarsening/seeded/fill_cap.hpp"

#include <numeric>

#include "analysis/sample.hpp"

namespace acmg {

double estimate_coarse_entries(const Csr& a, const Csr& p, const Aggregates& aggregates,
                               const Team& team) {
  // Each row of the product is met through the nodes of its aggregate, so large ones are met often.
  const Index nodes = team.own(a.rows);
  const Buffer<Index> sample = sample_indices(nodes, threshold::fill_sample);
  struct Marks {
    Buffer<std::uint8_t> node_seen_by;
    Buffer<std::uint8_t> root_seen_by;
  };
  PerThread<Marks> marks;
  const auto entries_a_member = [&](Index s) -> double {
    const Index root = aggregates.nearest_root[sample[s]];
    if (root == none) return 0;
    Marks& own = marks.local();
    own.node_seen_by.resize(a.rows, 0);
    own.root_seen_by.resize(p.columns, 0);
    const auto mark = static_cast<std::uint8_t>(s + 1);
    Index entries = 0;
    Index members = 0;
    std::vector<Index> support;
    const auto reach = [&, node_seen_by = own.node_seen_by.data(),
                        root_seen_by = own.root_seen_by.data()](Index j) {
      if (std::exchange(node_seen_by[j], mark) == mark) return;
      members += aggregates.nearest_root[j] == root ? 1 : 0;
      for (const Index other : p.columns_of(j)) {
        entries += std::exchange(root_seen_by[other], mark) != mark ? 1 : 0;
        if (other == root) support.push_back(j);
      }
    };
    reach(sample[s]);
    reach(aggregates.roots[root]);
    // NOLINTNEXTLINE(modernize-loop-convert): it grows
    for (std::size_t q = 0; q < support.size(); ++q)
      std::ranges::for_each(a.columns_of(support[q]), reach);
    return static_cast<double>(entries) / members;
  };
  const double entries_a_node = parallel_sum(count_of(sample), entries_a_member, 1);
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
