#include "petsc/exchange/link.hpp"

#include <set>

namespace acmg::petsc {

Link::Link(const Ranks& ranks, const Ownership& owners, GlobalIndices wanted,
           const SweepOrder& order)
    : forest_(connect(ranks, owners, wanted, order)),
      shared_(places_.size()),
      copies_(wanted.size() * order.block_size, 0.0) {}

/// The roots are only the nodes that have copies, so that they lie close together.
StarForest Link::connect(const Ranks& ranks, const Ownership& owners, GlobalIndices wanted,
                         const SweepOrder& order) {
  const StarForest nodes(ranks, owners, wanted);
  Buffer<PetscInt> root = filled<PetscInt>(owners.count(), 1);
  nodes.push_least(filled<PetscInt>(count_of(wanted), 0).data(), root.data());
  const Buffer<Index> shared = indices_where(owners.count(), [&](Index i) { return root[i] == 0; });
  for (Index k = 0; k < count_of(shared); ++k) root[shared[k]] = k;
  const Buffer<PetscInt> root_of_copy = nodes.pulled(root);
  places_ = places_of(shared, order);

  const int size = order.block_size;
  Buffer<PetscSFNode> sources;
  Buffer<PetscInt> leaves;
  std::set<int> senders;
  for (Index w = 0; w < count_of(wanted); ++w) {
    if (wanted[w] == none) continue;
    const int rank = owners.owner(wanted[w]);
    for (int c = 0; c < size; ++c) {
      sources.push_back({rank, root_of_copy[w] * size + c});
      leaves.push_back(w * size + c);
    }
    if (rank == ranks.own()) continue;
    senders.insert(rank);
    traffic_.bytes += 1.0 * sizeof(double) * size;
  }
  traffic_.messages = count_of(senders);
  return {ranks, count_of(places_), sources, leaves};
}

Buffer<Index> places_of(Indices nodes, const SweepOrder& order) {
  const Buffer<Index> place = nodes.empty() ? Buffer<Index>() : order.places();
  const int size = order.block_size;
  return tabulate<Index>(count_of(nodes) * size,
                         [&](Index k) { return place[nodes[k / size]] + k % size * slice_lanes; });
}

std::shared_ptr<const SweepOrder> plain_order(Index nodes, int block_size) {
  const Index slices = 1 + (nodes + slice_lanes - 1) / slice_lanes;
  const auto node_at = [&](Index k) {
    return Range{0, nodes}.contains(k - slice_lanes) ? k - slice_lanes : none;
  };
  return std::make_shared<SweepOrder>(
      SweepOrder{block_size, nodes, tabulate<Index>(slices * slice_lanes, node_at), {}});
}

}  // namespace acmg::petsc
