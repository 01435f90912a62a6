#include <algorithm>

#include "coarsening/near_nullspace.hpp"
#include "coarsening/seeded/seeded.hpp"
#include "core/parallel.hpp"
#include "linalg/galerkin.hpp"
#include "petsc/levels.hpp"
#include "petsc/shard.hpp"

namespace acmg::petsc {
namespace {

/// A shard with its ghost rows.
struct Patch {
  Shard shard;
  Halo halo;
  Table modes;
};

Patch make_patch(const Ranks& ranks, Shard shard, Table modes, bool finest) {
  // A row of the prolongation draws on its neighbours' roots, which lie up to two edges on. Coarse
  // levels have such wide rows that fewer layers do.
  add_ghost_rows(ranks, shard, finest ? 3 : 2);
  Halo halo(ranks, shard.nodes);
  if (modes.columns > 0) {
    halo.extend(modes.values, shard.matrix.block.height * modes.columns);
    modes.rows = shard.matrix.scalar_rows();
  }
  return {std::move(shard), std::move(halo), std::move(modes)};
}

/// The traits that all ranks can agree on; the others stay as they are by default.
Plan choose_together(const Ranks& ranks, const Patch& patch, const Options& options) {
  Traits traits;
  traits.modes = patch.modes.columns;
  traits.symmetric = decide(options.symmetry, [&] {
    return traits.modes > 0 || !ranks.any(!is_symmetric(patch.shard.matrix));
  });
  return choose(traits, options);
}

CoarseningStep step_on_patch(const Patch& patch, int depth, const Plan& plan) {
  // Own nodes come first in the patch, so each rank has picked its roots; ghosts follow their
  // owners.
  const auto revise = [&](const StrongGraph&, std::span<Mark> marks) {
    patch.halo.refresh(marks.data());
  };
  PhaseTimer unused;
  return seeded_weights(patch.shard.matrix, patch.modes, plan, depth, unused, revise);
}

/// The first root in a row of weights that has a number, or `none`.
Index numbered_root(const Csr& weights, Index row, GlobalIndices number) {
  const Indices roots = weights.columns_of(row);
  const auto found = std::ranges::find_if(roots, [&](Index s) { return number[s] != none; });
  return found == roots.end() ? none : *found;
}

/// A root that no rank stands for gives its weight to another: a row that lost some would put a
/// dent into every smooth vector.
void hand_over_stray_weights(Csr& weights, GlobalIndices number) {
  parallel_for(weights.rows, [&](Index i) {
    for (Offset k = weights.start[i]; k < weights.start[i + 1]; ++k) {
      if (number[weights.column[k]] != none) continue;
      const Index heir = numbered_root(weights, i, number);
      if (heir != none) weights.column[k] = heir;
    }
  });
}

/// The coarse node of each root of the patch. Near its rim the patch may have made a root of a
/// ghost that its owner did not; that one stands for the ghost's nearest root.
Buffer<PetscInt> number_roots(const Patch& patch, const CoarseningStep& step,
                              const Ownership& coarse) {
  Buffer<PetscInt> number(step.aggregates.roots.size(), none);
  for (Index s = 0; s < coarse.count(); ++s) number[s] = coarse.first() + s;
  // An own node's nearest root may be a ghost, whose number only the first pass brings.
  for (int pass = 0; pass < 2; ++pass) {
    Buffer<PetscInt> nearest = tabulate<PetscInt>(patch.shard.nodes.own(), [&](Index i) {
      Index root = step.aggregates.nearest_root[i];
      if (root != none && number[root] == none)
        root = numbered_root(step.prolongation.weights, i, number);
      return root == none ? none : number[root];
    });
    patch.halo.extend(nearest);
    for (Index s = coarse.count(); s < count_of(number); ++s)
      number[s] = nearest[step.aggregates.roots[s]];
  }
  return number;
}

/// Spreads the weights over the modes, in the basis that each coarse node's owner chose.
void spread_together(const Ranks& ranks, const Patch& patch, GlobalIndices number,
                     const Ownership& coarse, CoarseningStep& step) {
  const StarForest forest(ranks, coarse, number.subspan(coarse.count()));
  spread_over_modes(step, patch.shard.matrix, patch.modes, [&](Table& modes) {
    const std::size_t area = std::size_t{1} * modes.columns * modes.columns;
    forest.pull(modes.values.data(), modes.values.data() + coarse.count() * area, area);
  });
}

/// Doubles the group until its first rank has enough rows, or holds them all.
int next_group(const Ranks& ranks, const LevelData& level, double rows, const Settings& settings) {
  if (is_coarsest(settings.options, level.depth + 1, rows)) {
    return ranks.count();
  }
  int group = level.group;
  while (group < ranks.count() && rows * group < 1.0 * settings.rows_per_rank * ranks.count()) {
    group *= 2;
  }
  return group;
}

}  // namespace

SharedStep coarsen(const Ranks& ranks, Shard shard, LevelData level, const Settings& settings,
                   std::optional<Plan>& plan) {
  const bool finest = level.depth == 0;
  const Patch patch = make_patch(ranks, std::move(shard), std::move(level.modes), finest);
  const Ownership& fine = patch.shard.nodes.owners();
  if (!plan) plan = choose_together(ranks, patch, settings.options);
  CoarseningStep step = step_on_patch(patch, level.depth, *plan);

  const auto own_roots =
      static_cast<Index>(std::ranges::lower_bound(step.aggregates.roots, fine.count()) -
                         step.aggregates.roots.begin());
  const bool coarsens = is_worth_a_level(ranks.sum(own_roots), static_cast<double>(fine.total()));
  const Ownership coarse(ranks, coarsens ? own_roots : 0);
  const Buffer<PetscInt> number = number_roots(patch, step, coarse);
  // The flow may rule on some ranks only.
  const bool leans = ranks.any(step.plan->leans);
  if (leans && !step.plan->leans) step.restriction = step.prolongation.weights;
  hand_over_stray_weights(step.prolongation.weights, number);
  hand_over_stray_weights(step.restriction, number);

  if (!plan->scalar) spread_together(ranks, patch, number, coarse, step);
  Csr p = plan->scalar ? std::move(step.prolongation.weights) : step.prolongation.blocks();
  keep_first_rows(p, fine.count());

  const double rows = static_cast<double>(coarse.total()) * p.block.width;
  // The terms from this rank's rows are enough to tell the magnitude of a sum.
  LevelData next{level.depth + 1, next_group(ranks, level, rows, settings),
                 std::move(step.coarse_modes),
                 coarse_magnitude(TransposedView(p), level.magnitude)};
  const Ownership gathered = coarse.gathered(next.group);
  const StarForest gathering(ranks, coarse, LocalNodes(gathered).global_numbers());
  next.magnitude = gathering.pulled(next.magnitude, p.block.width);
  if (next.modes.columns > 0) next.modes = gathering.pulled(next.modes, p.block.width);
  Owned<Mat> restriction;
  if (leans) {
    keep_first_rows(step.restriction, fine.count());
    restriction = make_aij(ranks, step.restriction, number, gathered, Zeros::dropped);
  }
  // A third of the entries that rigid-body modes give are zero.
  return {make_aij(ranks, p, number, gathered, Zeros::dropped), std::move(restriction),
          step.plan->sweep_factor, std::move(next)};
}

}  // namespace acmg::petsc
