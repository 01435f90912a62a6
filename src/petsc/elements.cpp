#include "petsc/elements.hpp"

#include <algorithm>

namespace acmg::petsc {
namespace {

/// An element travels as its number of nodes, and then those.
using Parcels = std::map<int, Buffer<PetscInt>>;

/// Packs an element for each rank that owns one of its nodes.
void pack_element(Indices element, const Ownership& owners, std::vector<int>& holders,
                  Parcels& parcels) {
  holders.clear();
  for (const Index node : element) {
    if (node == none) continue;
    const int rank = owners.owner(node);
    if (std::ranges::find(holders, rank) != holders.end()) continue;
    holders.push_back(rank);
    Buffer<PetscInt>& parcel = parcels[rank];
    parcel.push_back(count_of(element));
    for (const Index member : element) parcel.push_back(member);
  }
}

}  // namespace

Lists collect_elements(const Ranks& ranks, const Lists& given, const LocalNodes& nodes) {
  const auto first = static_cast<Index>(nodes.owners().first());
  const auto own = static_cast<unsigned>(nodes.own());
  Lists local;
  local.start.reserve(given.start.size() * 5 / 4);
  local.items.reserve(given.items.size() * 5 / 4);
  local.items.resize(given.items.size());
  Parcels parcels;
  std::vector<int> holders;
  for (Index e = 0; e < given.size(); ++e) {
    Index out = local.start.back();
    bool all_own = true;
    for (const Index node : given[e]) {
      local.items[out++] = node - first;
      all_own &= static_cast<unsigned>(node - first) < own;
    }
    all_own ? local.start.push_back(out) : pack_element(given[e], nodes.owners(), holders, parcels);
  }
  local.items.resize(local.start.back());

  const Buffer<PetscInt> arrived = deliver(ranks, parcels);
  for (std::size_t k = 0; k < arrived.size(); k += 1 + arrived[k]) {
    for (const PetscInt node : GlobalIndices(arrived).subspan(k + 1, arrived[k])) {
      local.items.push_back(nodes.find(node));
    }
    local.start.push_back(count_of(local.items));
  }
  return local;
}

}  // namespace acmg::petsc
