// One numbering of the coarse nodes, and the same prolongation on every rank.
#include <algorithm>

#include "core/parallel.hpp"
#include "linalg/triplets.hpp"
#include "petsc/exchange/shard.hpp"

namespace acmg::petsc {
namespace {

/// The first root in a row of weights that has a number, or `none`.
Index numbered_root(const Csr& weights, Index row, GlobalIndices number) {
  const Indices roots = weights.columns_of(row);
  const auto found = std::ranges::find_if(roots, [&](Index s) { return number[s] != none; });
  return found == roots.end() ? none : *found;
}

/// Coarse nodes by their global numbers, or `none`.
struct RootNumbers {
  Buffer<PetscInt> of_root;
  Buffer<PetscInt> nearest;  ///< to each fine node
};

/// Near its rim a rank may have made a root of a ghost that its owner did not; that one stands for
/// the ghost's nearest root.
RootNumbers number_roots(const RankTeam& team, const Csr& weights, Indices roots,
                         Indices nearest_root, const Ownership& coarse) {
  RootNumbers numbers{coarse.own_numbers(), {}};
  Buffer<PetscInt>& number = numbers.of_root;
  number.resize(roots.size(), none);
  // An own node's nearest root may be a ghost, whose number only the first pass brings.
  for (int pass = 0; pass < 2; ++pass) {
    numbers.nearest = tabulate<PetscInt>(team.own_nodes(), [&](Index i) {
      Index root = nearest_root[i];
      if (root != none && number[root] == none) root = numbered_root(weights, i, number);
      return root == none ? none : number[root];
    });
    team.extend(numbers.nearest);
    for (Index s = coarse.count(); s < count_of(number); ++s) number[s] = numbers.nearest[roots[s]];
  }
  return numbers;
}

/// Keeps the first `rows`, with the roots renamed. One that has no number gives its weight to
/// another: a row that lost some would put a dent into every smooth vector.
void rename_roots(Csr& weights, Index rows, GlobalIndices number, LocalNodes& coarse) {
  Offset out = 0;
  for (Index i = 0, k = 0; i < rows; ++i) {
    const Offset first = out;
    const Offset end = weights.start[i + 1];
    const std::span<Index> roots(weights.column.data() + k, weights.column.data() + end);
    const bool are_own = std::ranges::all_of(roots, [&](Index s) { return s < coarse.own(); });
    const auto heir = std::ranges::find_if(roots, [&](Index s) { return number[s] != none; });
    const PetscInt inherited = heir == roots.end() ? none : number[*heir];
    for (; k < end && inherited != none; ++k) {
      Index name = weights.column[k];
      Offset place = out;
      if (!are_own) {
        name = coarse.find_or_add(number[name] != none ? number[name] : inherited);
        const Index* const row = weights.column.data();
        place = static_cast<Offset>(std::find(row + first, row + out, name) - row);
      }
      weights.column[place] = name;
      weights.value[place] = weights.value[k] + (place < out ? weights.value[place] : 0);
      out += place == out ? 1 : 0;
    }
    k = end;
    weights.start[i + 1] = out;
  }
  keep_first_rows(weights, rows);
}

/// Sends the ghosts' rows of `weights` to their owners. Returns what arrives, by own node and
/// coarse node.
Buffer<Triplet> exchange_ghost_rows(const RankTeam& team, const Csr& weights, GlobalIndices number,
                                    LocalNodes& coarse) {
  std::map<int, Buffer<double>> lists;
  for (Index i = team.own_nodes(); i < weights.rows; ++i) {
    const PetscInt node = team.numbers()[i];
    for (Offset k = weights.start[i]; k < weights.start[i + 1]; ++k) {
      Buffer<double>& list = lists[team.owners().owner(node)];
      list.insert(list.end(), {1.0 * node, 1.0 * number[weights.column[k]], weights.value[k]});
    }
  }
  const Buffer<double> words = deliver(team.ranks(), std::move(lists));
  Buffer<Triplet> arrived;
  for (std::size_t k = 0; k < words.size(); k += 3) {
    arrived.push_back({static_cast<Index>(static_cast<PetscInt>(words[k]) - team.owners().first()),
                       coarse.find_or_add(static_cast<PetscInt>(words[k + 1])), words[k + 2]});
  }
  return arrived;
}

}  // namespace

std::shared_ptr<const Team> RankTeam::settle(Csr& weights, Csr& restriction, Buffer<Index>& roots,
                                             Buffer<Index>& nearest_root) const {
  const auto own_roots = static_cast<Index>(
      std::ranges::partition_point(roots, [&](Index node) { return node < own_nodes(); }) -
      roots.begin());
  LocalNodes coarse(Ownership(ranks_, own_roots));
  const RootNumbers numbers = number_roots(*this, weights, roots, nearest_root, coarse.owners());
  const auto give_to_ghosts = [&](Csr& m) {
    fetch_rows(ranks_, {owners_, m, coarse.global_numbers()}, ghosts(), Unknown::added, coarse, m);
  };
  rename_roots(weights, own_nodes(), numbers.of_root, coarse);
  give_to_ghosts(weights);
  const bool leans = any(restriction.rows > 0);
  if (leans) {
    const Buffer<Triplet> arrived =
        exchange_ghost_rows(*this, restriction, numbers.of_root, coarse);
    rename_roots(restriction, own_nodes(), numbers.of_root, coarse);
    restriction.columns = coarse.size();
    if (!arrived.empty())
      restriction = add(1, restriction, 1, csr_from_triplets(own_nodes(), coarse.size(), arrived));
    give_to_ghosts(restriction);
  }

  roots.resize(own_roots);
  for (Index i = 0; i < nodes(); ++i)
    nearest_root[i] = numbers.nearest[i] == none ? none : coarse.find_or_add(numbers.nearest[i]);
  // A ghost stands on any of its nodes that is known here.
  roots.resize(coarse.size(), 0);
  for (Index i = 0; i < nodes(); ++i) {
    if (nearest_root[i] >= own_roots) roots[nearest_root[i]] = i;
  }
  weights.columns = coarse.size();
  if (leans) restriction.columns = coarse.size();
  return std::make_shared<RankTeam>(ranks_, coarse.owners(), coarse.ghosts(), own_roots);
}

std::shared_ptr<const Team> RankTeam::refresh_rows(Csr& p,
                                                   std::shared_ptr<const Team> coarse) const {
  const auto& known = static_cast<const RankTeam&>(*coarse);
  LocalNodes columns(known.owners(), known.ghosts());
  keep_first_rows(p, own_nodes());
  fetch_rows(ranks_, {owners_, p, known.numbers()}, ghosts(), Unknown::added, columns, p);
  return std::make_shared<RankTeam>(ranks_, columns.owners(), columns.ghosts(), columns.own());
}

}  // namespace acmg::petsc
