#include "linalg/subgraph.hpp"

namespace acmg {

void Subgraph::assign(const Csr& a, Indices nodes) {
  number_.resize(a.rows, none);
  for (Index k = 0; k < count_of(nodes); ++k) number_[nodes[k]] = k;
  start_.assign(1, 0);
  for (const Index node : nodes) {
    Index end = start_.back();
    neighbours_.resize(std::max(neighbours_.size(), end + a.columns_of(node).size()));
    for (const Index j : a.columns_of(node)) end += (neighbours_[end] = number_[j]) != none ? 1 : 0;
    start_.push_back(end);
  }
  for (const Index node : nodes) number_[node] = none;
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
