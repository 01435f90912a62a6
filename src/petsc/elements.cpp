#include "petsc/elements.hpp"

#include <algorithm>

namespace acmg::petsc {

Lists collect_elements(const Ranks& ranks, const Lists& given, const LocalNodes& nodes) {
  const Ownership& owners = nodes.owners();
  Lists local;
  local.start.reserve(given.start.size() * 5 / 4);
  local.items.reserve(given.items.size() * 5 / 4);
  const auto keep = [&](const auto& element) {
    for (const PetscInt node : element) local.items.push_back(nodes.find(node));
    local.start.push_back(count_of(local.items));
  };

  // An element travels as its number of nodes, and then those.
  std::map<int, Buffer<PetscInt>> parcels;
  std::vector<int> holders;
  for (Index e = 0; e < given.size(); ++e) {
    const Indices element = given[e];
    holders.clear();
    for (const Index node : element) {
      if (node == none) continue;
      const int rank = owners.is_own(node) ? ranks.own() : owners.owner(node);
      if (std::ranges::find(holders, rank) == holders.end()) holders.push_back(rank);
    }
    for (const int rank : holders) {
      if (rank == ranks.own()) {
        keep(element);
        continue;
      }
      Buffer<PetscInt>& parcel = parcels[rank];
      parcel.push_back(count_of(element));
      parcel.insert(parcel.end(), element.begin(), element.end());
    }
  }
  const Buffer<PetscInt> arrived = deliver(ranks, parcels);
  for (std::size_t k = 0; k < arrived.size(); k += 1 + arrived[k]) {
    keep(GlobalIndices(arrived).subspan(k + 1, arrived[k]));
  }
  return local;
}

}  // namespace acmg::petsc
