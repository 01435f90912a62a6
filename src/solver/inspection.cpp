// The members of Solver that hand out the hierarchy, in the caller's numbering.

#include "solver/machine.hpp"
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

}  // namespace

Csr Solver::level_matrix(Index level) const {
  const Preconditioner& built = ready("the hierarchy");
  const Machine machine(options, options_at_setup_, nullptr);
  level_at(built.hierarchy(), level, false);
  return level == 0 ? built.user_matrix().to_csr()
                    : sorted(to_scalar(built.hierarchy().level_matrix(level)));
}

Csr Solver::level_prolongation(Index level) const {
  const Preconditioner& built = ready("the hierarchy");
  const Machine machine(options, options_at_setup_, nullptr);
  Csr p = to_scalar(level_at(built.hierarchy(), level, true).descent->prolongation.to_csr());
  if (level > 0) return sorted(std::move(p));

  const Buffer<double> units =
      built.cycle().matrix().order().to_nodes(built.transform().scaling().column);
  parallel_for(count_of(units), [&](Index i) {
    for (Offset k = p.start[i]; k < p.start[i + 1]; ++k) p.value[k] *= units[i];
  });
  return sorted(
      submatrix(p, built.numbering_by_nodes().reduced_row, all_indices(p.columns), p.columns));
}

Buffer<Index> Solver::macroelements(Index level) const {
  const Preconditioner& built = ready("the hierarchy");
  const Machine machine(options, options_at_setup_, nullptr);
  const auto aggregates = [&](Index l) -> const Aggregates& {
    return level_at(built.hierarchy(), l, true).descent->aggregates;
  };
  // The macroelements of `corner` and `refined` are the elements of the next level.
  if (!aggregates(level).macroelement_of.empty()) {
    Buffer<Index> holder = aggregates(0).macroelement_of;
    for (Index l = 1; l <= level; ++l) holder = follow(holder, aggregates(l).macroelement_of);
    return holder;
  }
  // Any other is a node of the next level, and joins that node's nearest root.
  const Numbering numbering = built.numbering_by_nodes();
  Buffer<Index> holder = follow(built.element_rows(), numbering.reduced_row);
  for (Index& unknown : holder) unknown = unknown == none ? none : unknown / numbering.block_size;
  if (holder.empty())
    holder.assign(numbering.reduced_nodes().begin(), numbering.reduced_nodes().end());
  for (Index l = 0; l <= level; ++l) holder = follow(holder, aggregates(l).nearest_root);
  return holder;
}

Buffer<Index> Solver::coarse_nodes(Index level) const {
  const Preconditioner& built = ready("the hierarchy");
  const Machine machine(options, options_at_setup_, nullptr);
  Buffer<Index> nodes = level_at(built.hierarchy(), level, true).descent->aggregates.roots;
  for (Index l = level - 1; l >= 0; --l)
    nodes = follow(nodes, built.hierarchy().levels[l].descent->aggregates.roots);
  return follow(nodes, built.numbering_by_nodes().user_nodes());
}

}  // namespace acmg
