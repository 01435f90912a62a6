#include "linalg/subgraph.hpp"

namespace acmg {

void Subgraph::assign(const Csr& a, Indices nodes) {
  std::size_t entries = 0;
  for (const Index node : nodes) entries += a.columns_of(node).size();
  neighbours_.resize(std::max(neighbours_.size(), entries));
  start_.assign(nodes.size() + 1, 0);
  Index end = 0;
  numbers_.for_each_entry(a, nodes, [&](Index k, Index l, Offset) {
    neighbours_[end] = l;
    start_[k + 1] = end += l != none ? 1 : 0;
  });
  for (Index k = 0; k < count_of(nodes); ++k) start_[k + 1] = std::max(start_[k + 1], start_[k]);
  distance_.assign(nodes.size(), none);
  reached_.clear();
}

Indices Subgraph::search(Index source, Index reach) {
  for (const Index node : reached_) distance_[node] = none;
  reached_.assign(1, source);
  distance_[source] = 0;
  for (std::size_t q = 0; q < reached_.size() && distance_[reached_[q]] < reach; ++q) {
    const Index node = reached_[q];
    for (Index k = start_[node]; k < start_[node + 1]; ++k) {
      if (distance_[neighbours_[k]] != none) continue;
      distance_[neighbours_[k]] = distance_[node] + 1;
      reached_.push_back(neighbours_[k]);
    }
  }
  return reached_;
}

std::vector<Index> Subgraph::narrow_order() {
  std::vector<Index> order;
  std::vector<bool> is_listed(distance_.size(), false);
  for (Index first = 0; first < count_of(distance_); ++first) {
    // Where the pattern is not symmetric, the far node need not lead back.
    for (const bool from_afar : {true, false}) {
      if (is_listed[first]) break;
      for (const Index node : search(from_afar ? search(first).back() : first)) {
        if (!is_listed[node]) order.push_back(node);
        is_listed[node] = true;
      }
    }
  }
  std::ranges::reverse(order);
  return order;
}

}  // namespace acmg
