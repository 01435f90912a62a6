#include "petsc/levels.hpp"

#include "analysis/dirichlet.hpp"
#include "coarsening/seeded/upwinding.hpp"
#include "core/parallel.hpp"
#include "linalg/block_diagonal.hpp"
#include "linalg/galerkin.hpp"

namespace acmg::petsc {
namespace {

Buffer<char> dirichlet_unknowns(const Csr& m, const Options& options) {
  return (m.block.area() == 1 ? find_dirichlet_rows(m, options.dirichlet_rows)
                              : find_dirichlet_rows(to_scalar(m), options.dirichlet_rows))
      .is_dirichlet;
}

/// Padding, and the null modes of bodies that float and have shrunk to one node.
Buffer<char> lost_unknowns(const Csr& m, ConstVector magnitude) {
  return tabulate<char>(m.scalar_rows(), [&](Index i) {
    return is_lost_in_rounding(m.leading_diagonal(i), magnitude[i]);
  });
}

/// Makes the level's sweeps, and leaves in `shard` what the prolongation is made from. The sweeps
/// solve Dirichlet rows like any other, but must leave lost unknowns alone.
void prepare_sweeps(const Ranks& ranks, SharedLevel& level, Shard& shard, bool finest,
                    const Options& options) {
  if (!finest) clear_unknowns(ranks, shard, level.is_idle);
  if (uses_smoother(options, "gauss-seidel")) {
    // Only a rough correction is ever in float, however stiff the system.
    level.sweeps = make_rank_sweeps(ranks, shard, cycle_runs_in_float(options, 1));
  }
  if (finest) clear_unknowns(ranks, shard, level.is_idle);
}

/// For advection: R A P, with the diffusion that keeps it stable.
Shard upwinded_level(const Ranks& ranks, const SharedLevel& fine, Owned<Mat>& coarse) {
  Owned<Mat> half;
  Owned<Mat> product;
  ranks.meet();
  check(MatMatMult(fine.matrix, fine.prolongation, MAT_INITIAL_MATRIX, PETSC_DEFAULT,
                   half.address()));
  check(MatTransposeMatMult(fine.restriction != nullptr ? fine.restriction : fine.prolongation,
                            half, MAT_INITIAL_MATRIX, PETSC_DEFAULT, product.address()));
  Shard shard = read_shard(ranks, product, 1);
  add_ghost_rows(ranks, shard, 1);
  shard.matrix = with_upwinding(std::move(shard.matrix));
  keep_first_rows(shard.matrix, shard.nodes.own());
  coarse = write_shard(ranks, shard);
  return shard;
}

/// Makes the operator below `fine`, in the room of an earlier one where it can, and returns this
/// rank's part.
Shard coarse_level(const Ranks& ranks, const SharedLevel& fine, const Plan& plan, int block_size,
                   Owned<Mat>& coarse) {
  if (plan.advective()) return upwinded_level(ranks, fine, coarse);
  const MatReuse reuse = coarse != nullptr ? MAT_REUSE_MATRIX : MAT_INITIAL_MATRIX;
  ranks.meet();
  check(MatPtAP(fine.matrix, fine.prolongation, reuse, PETSC_DEFAULT, coarse.address()));
  return read_shard(ranks, coarse, block_size);
}

}  // namespace

SharedLevels build_levels(const Ranks& ranks, Owned<Mat> matrix, Shard shard, Table modes,
                          const Settings& settings) {
  SharedLevels built;
  LevelData data{0, is_small(shard, settings.options) ? ranks.count() : 1, std::move(modes),
                 diagonal_magnitude(shard.matrix)};
  while (true) {
    const bool is_finest = data.depth == 0;
    SharedLevel& level = built.levels.emplace_back();
    level.matrix = std::exchange(matrix, {});
    level.block_size = shard.matrix.block.height;
    level.is_idle = is_finest ? dirichlet_unknowns(shard.matrix, settings.options)
                              : lost_unknowns(shard.matrix, data.magnitude);
    if (data.group >= ranks.count()) break;

    prepare_sweeps(ranks, level, shard, is_finest, settings.options);
    level.sample.emplace(shard.matrix);
    for (Index i = 0; i < data.modes.rows; ++i) {
      if (level.is_idle[i] != 0) std::ranges::fill(data.modes[i], 0.0);
    }
    SharedStep step = coarsen(ranks, std::move(shard), std::move(data), settings, built.plan);
    if (is_finest) built.sweep_factor = static_cast<int>(ranks.max(step.sweep_factor));
    level.prolongation = std::move(step.prolongation);
    level.restriction = std::move(step.restriction);
    data = std::move(step.next);
    shard = coarse_level(ranks, level, *built.plan, std::max(data.modes.columns, 1), matrix);
  }
  if (data.depth > 0) clear_unknowns(ranks, shard, built.levels.back().is_idle);
  if (shard.matrix.rows > 0) {
    built.tail = std::make_shared<SerialTail>(shard.matrix, std::move(data.modes), data.depth,
                                              settings.options);
  }
  return built;
}

bool refresh_levels(const Ranks& ranks, SharedLevels& built, Shard shard, const Options& options) {
  std::vector<SharedLevel>& levels = built.levels;
  if (ranks.any(dirichlet_unknowns(shard.matrix, options) != levels.front().is_idle)) return false;
  for (std::size_t l = 0; l + 1 < levels.size(); ++l) {
    prepare_sweeps(ranks, levels[l], shard, l == 0, options);
    if (decide(options.rebuild,
               [&] { return ranks.any(levels[l].sample->needs_rebuild(shard.matrix)); }))
      return false;
    SharedLevel& next = levels[l + 1];
    shard = coarse_level(ranks, levels[l], *built.plan, next.block_size, next.matrix);
  }
  if (levels.size() > 1) clear_unknowns(ranks, shard, levels.back().is_idle);
  if (built.tail) built.tail->update(shard.matrix);
  return true;
}

}  // namespace acmg::petsc
