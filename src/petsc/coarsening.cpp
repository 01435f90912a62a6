#include "petsc/coarsening.hpp"

#include "analysis/symmetry.hpp"
#include "coarsening/near_nullspace.hpp"
#include "coarsening/seeded/seeded_step.hpp"
#include "core/parallel.hpp"
#include "petsc/aij.hpp"
#include "petsc/elements.hpp"

namespace acmg::petsc {
namespace {

/// A shard with its ghost rows.
struct Patch {
  Shard shard;
  Halo halo;
  Table modes;
};

Patch make_patch(const Ranks& ranks, Shard shard, Table modes, bool finest) {
  // A row of the prolongation draws on its neighbours' seeds, which lie up to two edges on. Coarse
  // levels have such wide rows that fewer layers do.
  add_ghost_rows(ranks, shard, finest ? 3 : 2);
  Halo halo(ranks, shard.nodes);
  if (modes.columns > 0) {
    halo.extend(modes.values, shard.matrix.block.height * modes.columns);
    modes.rows = shard.matrix.scalar_rows();
  }
  return {std::move(shard), std::move(halo), std::move(modes)};
}

NodeStep step_on_patch(const Ranks& ranks, const Patch& patch, const Lists* elements,
                       const LevelData& level, const Options& options) {
  const Csr& a = patch.shard.matrix;
  const Equation equation = patch.modes.columns > 0 ? Equation::system
                            : level.advective       ? Equation::advection
                                                    : Equation::diffusion;
  SeededSettings settings = settings_for(equation, level.depth == 0);
  settings.relax = options.relax_prolongation;
  // Own nodes come first in the patch, so each rank has picked its seeds; ghosts follow their
  // owners.
  settings.revise = [&](const StrongGraph&, std::span<Claim> claims) {
    patch.halo.refresh(claims.data());
  };
  Lists local_elements;
  Buffer<Index> same_node;
  if (elements != nullptr) {
    local_elements = collect_elements(ranks, *elements, patch.shard.nodes);
    same_node = tabulate<Index>(a.rows, [](Index i) { return i; });
    settings.elements = &local_elements;
    settings.level_node = same_node;
  }
  PhaseTimer unused;
  return patch.modes.columns == 0 ? seeded_step(a, settings, unused)
                                  : seeded_step(node_matrix(a, patch.modes), settings, unused);
}

/// The first seed in a row of weights that has a number, or `none`.
Index numbered_seed(const Csr& weights, Index row, GlobalIndices number) {
  const Indices seeds = weights.columns_of(row);
  const auto found = std::ranges::find_if(seeds, [&](Index s) { return number[s] != none; });
  return found == seeds.end() ? none : *found;
}

/// A seed that no rank stands for gives its weight to another: a row that lost some would put a
/// dent into every smooth vector.
void hand_over_stray_weights(Csr& weights, GlobalIndices number) {
  parallel_for(weights.rows, [&](Index i) {
    for (Offset k = weights.start[i]; k < weights.start[i + 1]; ++k) {
      if (number[weights.column[k]] != none) continue;
      const Index heir = numbered_seed(weights, i, number);
      if (heir != none) weights.column[k] = heir;
    }
  });
}

/// The coarse node of each seed of the patch. Near its rim the patch may have made a seed of a
/// ghost that its owner did not; that one stands for the ghost's nearest seed.
Buffer<PetscInt> number_seeds(const Patch& patch, const NodeStep& step, const Ownership& coarse) {
  Buffer<PetscInt> number(step.seeds.size(), none);
  for (Index s = 0; s < coarse.count(); ++s) number[s] = coarse.first() + s;
  // An own node's nearest seed may be a ghost, whose number only the first pass brings.
  for (int pass = 0; pass < 2; ++pass) {
    Buffer<PetscInt> nearest = tabulate<PetscInt>(patch.shard.nodes.own(), [&](Index i) {
      Index seed = step.nearest_seed[i];
      if (seed != none && number[seed] == none) seed = numbered_seed(step.weights, i, number);
      return seed == none ? none : number[seed];
    });
    patch.halo.extend(nearest);
    for (Index s = coarse.count(); s < count_of(number); ++s) number[s] = nearest[step.seeds[s]];
  }
  return number;
}

/// Spreads the weights over the modes, in the basis that each coarse node's owner chose.
ModeProlongation spread_over_modes(const Ranks& ranks, const Patch& patch, const Csr& weights,
                                   GlobalIndices number, const Ownership& coarse) {
  Buffer<PetscSFNode> sources;
  Buffer<PetscInt> places;
  for (Index s = coarse.count(); s < count_of(number); ++s) {
    if (number[s] == none) continue;
    const int rank = coarse.owner(number[s]);
    sources.push_back({rank, number[s] - coarse.first_of(rank)});
    places.push_back(s - coarse.count());
  }
  const StarForest forest(ranks, coarse.count(), sources, places);
  return prolong_modes(weights, patch.shard.matrix, patch.modes, [&](Table& modes) {
    const std::size_t area = std::size_t{1} * modes.columns * modes.columns;
    forest.pull(modes.values.data(), modes.values.data() + coarse.count() * area, area);
  });
}

/// The terms from this rank's rows are enough to tell the size of the sum.
Buffer<double> magnitude_below(const Csr& p, ConstVector magnitude) {
  Buffer<double> coarse(p.scalar_columns(), 0.0);
  for (Index i = 0; i < p.rows; ++i) {
    for (Offset k = p.start[i]; k < p.start[i + 1]; ++k) {
      const double* weight = p.block_at(k);
      for (int r = 0; r < p.block.height; ++r) {
        for (int c = 0; c < p.block.width; ++c, ++weight) {
          coarse[p.column[k] * p.block.width + c] +=
              *weight * *weight * magnitude[i * p.block.height + r];
        }
      }
    }
  }
  return coarse;
}

/// Doubles the group until its first rank has enough rows, or holds them all.
int next_group(const Ranks& ranks, const LevelData& level, double rows, const Settings& settings) {
  if (level.depth + 2 >= settings.options.max_levels || rows <= settings.options.coarse_size) {
    return ranks.count();
  }
  int group = level.group;
  while (group < ranks.count() && rows * group < 1.0 * settings.rows_per_rank * ranks.count()) {
    group *= 2;
  }
  return group;
}

void gather_data(const Ranks& ranks, const Ownership& from, const Ownership& to, int size,
                 LevelData& data) {
  const StarForest forest(ranks, from, LocalNodes(to).global_numbers());
  const auto gather = [&](Buffer<double>& values, std::size_t width) {
    Buffer<double> gathered(to.count() * width);
    forest.pull(values.data(), gathered.data(), width);
    values = std::move(gathered);
  };
  gather(data.magnitude, size);
  if (data.modes.columns == 0) return;
  gather(data.modes.values, size * data.modes.columns);
  data.modes.rows = to.count() * size;
}

}  // namespace

CoarseningStep coarsen(const Ranks& ranks, Shard shard, LevelData level, const Lists* elements,
                       const Settings& settings) {
  const bool finest = level.depth == 0;
  const Patch patch = make_patch(ranks, std::move(shard), std::move(level.modes), finest);
  const Ownership& fine = patch.shard.nodes.owners();
  if (finest && patch.modes.columns == 0) {
    level.advective = ranks.any(!examine_symmetry(patch.shard.matrix).symmetric);
  }
  NodeStep step = step_on_patch(ranks, patch, elements, level, settings.options);

  const auto own_seeds =
      static_cast<Index>(std::ranges::lower_bound(step.seeds, fine.count()) - step.seeds.begin());
  const bool coarsens = ranks.sum(own_seeds) <= 0.9 * static_cast<double>(fine.total());
  const Ownership coarse(ranks, coarsens ? own_seeds : 0);
  const Buffer<PetscInt> number = number_seeds(patch, step, coarse);
  hand_over_stray_weights(step.weights, number);
  hand_over_stray_weights(step.restriction_weights, number);
  ModeProlongation spread = patch.modes.columns == 0
                                ? ModeProlongation{std::move(step.weights), {}}
                                : spread_over_modes(ranks, patch, step.weights, number, coarse);
  Csr& p = spread.prolongation;
  keep_first_rows(p, fine.count());

  const double rows = static_cast<double>(coarse.total()) * p.block.width;
  LevelData next{level.depth + 1, next_group(ranks, level, rows, settings),
                 std::move(spread.coarse_modes), level.advective,
                 magnitude_below(p, level.magnitude)};
  const Ownership gathered = coarse.gathered(next.group);
  gather_data(ranks, coarse, gathered, p.block.width, next);
  Owned<Mat> restriction;
  if (ranks.any(step.restriction_weights.rows > 0)) {
    keep_first_rows(step.restriction_weights, fine.count());
    restriction = make_aij(ranks, step.restriction_weights, number, gathered, Zeros::dropped);
  }
  // A third of the entries that rigid-body modes give are zero.
  return {make_aij(ranks, p, number, gathered, Zeros::dropped), std::move(restriction),
          step.directional, std::move(next)};
}

}  // namespace acmg::petsc
