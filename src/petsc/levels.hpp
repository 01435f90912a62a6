// The distributed hierarchy as data, and what builds, runs and describes it.
#pragma once

#include <optional>
#include <string>

#include "analysis/plan.hpp"
#include "analysis/reuse.hpp"
#include "core/operator.hpp"
#include "core/table.hpp"
#include "petsc/settings.hpp"
#include "petsc/shard.hpp"
#include "solver/solver.hpp"

namespace acmg::petsc {

/// What a level hands to the next beside its matrix, for a rank's own unknowns.
struct LevelData {
  int depth = 0;
  int group = 1;  ///< one of so many ranks in a row holds nodes
  Table modes;    ///< with no columns for a scalar problem's constant

  /// As in Level, but never empty.
  Buffer<double> magnitude;
};

struct SharedStep {
  Owned<Mat> prolongation;  ///< its columns lie on the ranks that the next level is gathered on
  Owned<Mat> restriction;   ///< transposed; null where it is the prolongation
  int sweep_factor = 1;     ///< as in LevelPlan, on this rank
  LevelData next;
};

/// One step of `seeded` coarsening across ranks. Each runs the serial library's step on its own
/// nodes and their ghosts, and keeps the rows of the prolongation that are its own.
/// Where the level will not coarsen,
/// the next one has no nodes. The finest level chooses the `plan`, the same on every rank.
SharedStep coarsen(const Ranks& ranks, Shard shard, LevelData level, const Settings& settings,
                   std::optional<Plan>& plan);

/// Gauss-Seidel over a rank's own nodes with the serial cycle's kernels, as maps from a residual to
/// a correction.
struct RankSweeps {
  std::shared_ptr<Operator> forward;
  std::shared_ptr<Operator> backward;
};

RankSweeps make_rank_sweeps(const Ranks& ranks, const Shard& shard, bool in_float);

/// The last levels, once one rank holds them: the serial library's whole preconditioner.
class SerialTail final : public Operator {
 public:
  /// `matrix` is a block matrix, on the level `depth`.
  SerialTail(const Csr& matrix, Table modes, int depth, const Options& options) {
    solver_.options = options;
    solver_.options.block_size = matrix.block.height;
    solver_.options.max_levels -= depth;
    solver_.options.block_layout = BlockLayout::by_node;
    solver_.options.measure_contraction = false;
    Problem problem;
    problem.matrix = as_callers_matrix(matrix);
    if (!modes.empty()) problem.near_nullspace = std::make_shared<Table>(std::move(modes));
    solver_.setup(problem);
  }

  void update(const Csr& matrix) { solver_.update(as_callers_matrix(matrix)); }

  void apply(ConstVector in, Vector out) override { solver_.apply(in, out); }
  void apply_transposed(ConstVector in, Vector out) override { solver_.apply_transposed(in, out); }

  [[nodiscard]] const Statistics& statistics() const { return solver_.statistics(); }

 private:
  static std::shared_ptr<const Csr> as_callers_matrix(const Csr& blocks) {
    Csr scalar = to_scalar(blocks);
    sort_rows(scalar);
    return std::make_shared<const Csr>(std::move(scalar));
  }

  Solver solver_;
};

struct SharedLevel {
  Owned<Mat> matrix;
  int block_size = 1;

  /// The own unknowns that the next level ignores: on the finest level those that a constraint
  /// decides, and below it those whose diagonal is lost in rounding.
  Buffer<char> is_idle;

  // Not on the last level.
  Owned<Mat> prolongation;
  Owned<Mat> restriction;                ///< as in SharedStep
  RankSweeps sweeps;                     ///< null on a rank with no rows, and for other smoothers
  std::optional<ReuseCriterion> sample;  ///< as the prolongation was made
};

struct SharedLevels {
  std::vector<SharedLevel> levels;   ///< finest first; the first rank holds all of the last
  std::optional<Plan> plan;          ///< none if the first rank holds all
  int sweep_factor = 1;              ///< as in LevelPlan
  std::shared_ptr<SerialTail> tail;  ///< solves that one; null on a rank with none of its rows
};

/// Whether the finest level is the coarsest too.
inline bool is_small(const Shard& shard, const Options& options) {
  return is_coarsest(options, 0, 1.0 * shard.nodes.owners().total() * shard.matrix.block.height);
}

/// `shard` is this rank's part of `matrix`.
SharedLevels build_levels(const Ranks& ranks, Owned<Mat> matrix, Shard shard, Table modes,
                          const Settings& settings);

/// Takes the new values of the finest level's matrix, of which `shard` is this rank's part, and
/// keeps the prolongations. Returns false if the values have outgrown those.
bool refresh_levels(const Ranks& ranks, SharedLevels& built, Shard shard, const Options& options);

/// PETSc's multigrid cycle on our levels, whose present sweeps and matrices it keeps.
/// Its smoothers take PETSc's options under the prefix of `outer` and "pc_acmg_".
Owned<PC> make_cycle(const Ranks& ranks, PC outer, const SharedLevels& built,
                     const Options& options);

void apply_cycle(PC cycle, const Options& options, Vec in, Vec out, bool transposed);

/// A table of the levels, with the messages and bytes of one product with each matrix. Collective;
/// complete on the first rank.
std::string describe_levels(const Ranks& ranks, const SharedLevels& built);

}  // namespace acmg::petsc
