// A line through a plate is one coarse node and one patch, and a line through flat cells gets its
// roots from one end. So one rank must hold all of it.
#include "analysis/structure_thresholds.hpp"
#include "coarsening/clusters/tight_clusters.hpp"
#include "petsc/system/migration.hpp"

namespace acmg::petsc {

Buffer<PetscInt> cluster_leaders(const RankTeam& team, const Lists& short_edges) {
  const Buffer<Index> label =
      short_edges.size() > 0 ? join_short_edges(short_edges) : all_indices(team.nodes());
  Buffer<Index> members = filled(team.nodes(), 0);
  Buffer<PetscInt> least(team.numbers().begin(), team.numbers().end());
  for (Index i = 0; i < team.nodes(); ++i) {
    ++members[label[i]];
    least[label[i]] = std::min(least[label[i]], team.numbers()[i]);
  }
  // A region that is not thin is no cluster, and would unbalance the ranks.
  const auto first_node = [&](Index i) {
    return members[label[i]] > threshold::largest_patch ? team.numbers()[i] : least[label[i]];
  };
  constexpr int most_crossings = 32;
  bool has_changed = true;
  for (int round = 0; round < most_crossings && team.any(std::exchange(has_changed, false));
       ++round) {
    Buffer<PetscInt> known = tabulate<PetscInt>(team.own_nodes(), first_node);
    team.extend(known);
    for (Index ghost = team.own_nodes(); ghost < team.nodes(); ++ghost) {
      has_changed |= known[ghost] < least[label[ghost]];
      least[label[ghost]] = std::min(least[label[ghost]], known[ghost]);
    }
  }
  return tabulate<PetscInt>(team.own_nodes(), first_node);
}

}  // namespace acmg::petsc
