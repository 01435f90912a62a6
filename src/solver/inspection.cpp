// The members of Solver that hand out the hierarchy, in the caller's numbering.

#include "core/parallel.hpp"
#include "solver/preconditioner.hpp"
#include "solver/solver.hpp"

namespace acmg {
namespace {

const Level& level_at(const Hierarchy& hierarchy, Index level, bool needs_next) {
  const Index count = count_of(hierarchy.levels);
  if (level < 0 || level >= count) {
    fail(Fault::argument, "level is {}, but the levels are 0 to {}", level, count - 1);
  }
  if (needs_next && level == count - 1) {
    fail(Fault::argument, "level {} is the coarsest, and has no next level", level);
  }
  return hierarchy.levels[level];
}

Csr sorted(Csr m) {
  sort_rows(m);
  return m;
}

Buffer<Index> follow(Indices from, Indices map) {
  return tabulate<Index>(count_of(from),
                         [&](Index i) { return from[i] == none ? none : map[from[i]]; });
}

/// For each element, or without a mesh each node, one of its nodes on the finest level.
Buffer<Index> representatives(const Problem& problem, const Numbering& numbering) {
  const Indices inner = numbering.inner_node();
  if (!problem.mesh || problem.mesh->elements.size() == 0) return {inner.begin(), inner.end()};
  const Lists& elements = problem.mesh->elements;
  // With the caller's prolongations each row is a node, whatever the mesh says.
  const bool by_rows = !problem.coarsenings.empty();
  const Index stride =
      by_rows && problem.unknowns.empty() ? count_of(inner) / problem.mesh->nodes : 1;
  return tabulate<Index>(elements.size(), [&](Index e) {
    for (Index node : elements[e]) {
      if (node != none && by_rows && !problem.unknowns.empty()) {
        node = problem.unknowns.rows[node * problem.unknowns.components];
      }
      if (node != none && inner[node * stride] != none) return inner[node * stride];
    }
    return none;
  });
}

}  // namespace

Csr Solver::level_matrix(Index level) const {
  const Preconditioner& built = ready("the hierarchy");
  const Level& found = level_at(built.hierarchy(), level, false);
  return sorted(level == 0 ? *built.problem().matrix : to_scalar(found.matrix));
}

Csr Solver::level_prolongation(Index level) const {
  const Preconditioner& built = ready("the hierarchy");
  Csr p = to_scalar(level_at(built.hierarchy(), level, true).prolongation);
  if (level > 0) return sorted(p);
  const ConstVector units = built.transform().scaling().column;
  parallel_for(count_of(units), [&](Index i) {
    for (Offset k = p.start[i]; k < p.start[i + 1]; ++k) p.value[k] *= units[i];
  });
  const Buffer<Index> same = tabulate<Index>(p.columns, [](Index j) { return j; });
  return sorted(submatrix(p, built.reduction().numbering().inner_row(), same, p.columns));
}

Buffer<Index> Solver::macroelements(Index level) const {
  const Preconditioner& built = ready("the hierarchy");
  const Hierarchy& hierarchy = built.hierarchy();
  level_at(hierarchy, level, true);
  if (level < count_of(hierarchy.macroelements)) {
    Buffer<Index> holder = hierarchy.macroelements.front();
    for (Index l = 1; l <= level; ++l) holder = follow(holder, hierarchy.macroelements[l]);
    return holder;
  }
  // A seeded macroelement is a node of the next level, and joins that node's nearest seed.
  const bool seeded = hierarchy.given_levels == 0 && !hierarchy.macroelements.empty();
  Buffer<Index> holder = seeded ? hierarchy.macroelements.front()
                                : representatives(built.problem(), built.reduction().numbering());
  for (Index l = seeded ? 1 : 0; l <= level; ++l)
    holder = follow(holder, hierarchy.levels[l].nearest_seed);
  return holder;
}

Buffer<Index> Solver::coarse_nodes(Index level) const {
  const Preconditioner& built = ready("the hierarchy");
  Buffer<Index> nodes = level_at(built.hierarchy(), level, true).seeds;
  for (Index l = level - 1; l >= 0; --l) nodes = follow(nodes, built.hierarchy().levels[l].seeds);
  return follow(nodes, built.reduction().numbering().outer_node());
}

}  // namespace acmg
