#include <cmath>

#include "coarsening/near_nullspace.hpp"
#include "core/error.hpp"
#include "core/parallel.hpp"
#include "linalg/vectors.hpp"
#include "petsc/levels.hpp"
#include "petsc/method.hpp"
#include "petsc/migration.hpp"
#include "solver/options.hpp"
#include "tools/report/text.hpp"

namespace acmg::petsc {
namespace {

void check_finite_entries(const Shard& shard) {
  const Csr& m = shard.matrix;
  if (std::isfinite(max_norm(m.value))) return;
  const int size = m.block.height;
  const auto at =
      std::ranges::find_if(m.value, [](double v) { return !std::isfinite(v); }) - m.value.begin();
  const auto entry = at / (size * size);
  const auto node = std::ranges::upper_bound(m.start, entry) - m.start.begin() - 1;
  const Buffer<PetscInt> number = shard.nodes.global_numbers();
  fail(Fault::matrix, "the matrix is {} in row {}, column {}; every entry must be finite",
       m.value[at], number[node] * size + at / size % size,
       number[m.column[entry]] * size + at % size);
}

void check_diagonal_entries(const Shard& shard) {
  const Csr& m = shard.matrix;
  const int size = m.block.height;
  parallel_for(m.scalar_rows(), [&](Index i) {
    if (m.leading_diagonal(i) != 0) return;
    for (Offset k = m.start[i / size]; k < m.start[i / size + 1]; ++k) {
      if (max_norm(ConstVector(m.block_at(k) + i % size * size, size)) == 0) continue;
      fail(Fault::matrix,
           "row {} has a zero diagonal, as in a saddle-point system; give acmg the definite block "
           "alone, through -pc_type fieldsplit",
           shard.nodes.owners().first() * size + i);
    }
  });
}

/// Rotations are about a point that all ranks share and that is near the mesh.
Table own_modes(const Ranks& ranks, const Inputs& inputs, Index nodes, int size) {
  if (inputs.near_nullspace.columns > 0 || size == 1) return inputs.near_nullspace;
  const Table& given = inputs.coordinates;
  Table points = Table::zeros(nodes + 1, given.columns);
  std::ranges::copy(given.values, points.values.begin() + given.columns);
  for (Index c = 0; c < given.columns; ++c)
    points[0][c] = ranks.max(nodes > 0 ? given[0][c] : -HUGE_VAL);
  Table modes = rigid_body_modes(nodes + 1, size, points);
  modes.values.erase(modes.values.begin(), modes.values.begin() + size * modes.columns);
  modes.rows -= size;
  return modes;
}

class DistributedMethod final : public Method {
 public:
  DistributedMethod(PC pc, const Inputs& inputs, const Settings& settings)
      : pc_(pc),
        ranks_(as_object(pc)),
        settings_(settings),
        block_size_(std::max(inputs.block_size, 1)) {
    check_fit_for_ranks(settings.options);
    Shard shard = read_checked(inputs.matrix);
    Table modes = own_modes(ranks_, inputs, shard.nodes.own(), block_size_);
    facts_ = {{"block_size", std::to_string(block_size_)},
              {"near_nullspace",
               modes.columns == 0 ? "the constant" : fmt::format("{} vectors", modes.columns)}};

    Owned<Mat> matrix;
    plan_migration(shard);
    if (migration_) {
      shard = migration_->move(shard);
      modes = migration_->move(modes);
      matrix = write_shard(ranks_, shard);
      check(MatCreateVecs(matrix, moved_in_.address(), moved_out_.address()));
    } else {
      // A copy, so that the preconditioner stays as it is until the next setup.
      ranks_.meet();
      check(MatDuplicate(inputs.matrix, MAT_COPY_VALUES, matrix.address()));
    }
    built_ = build_levels(ranks_, std::move(matrix), std::move(shard), std::move(modes), settings_);
    if (built_.plan) {
      Options used = settings_.options;
      used.prolongation = built_.plan->prolongation;
      facts_.emplace_back("strength_threshold",
                          fmt::format("{}", built_.plan->strength(0).threshold));
      facts_.emplace_back("prolongation", get_option(used, "prolongation"));
    }
    cycle_ = make_cycle(ranks_, pc_, built_, settings_.options);
  }

  bool update(Mat matrix) override {
    cycle_ = {};
    Shard shard = read_checked(matrix);
    Owned<Mat> moved;
    if (migration_) {
      shard = migration_->move(shard);
      moved = write_shard(ranks_, shard);
    }
    ranks_.meet();
    check(MatCopy(migration_ ? moved : matrix, built_.levels.front().matrix, SAME_NONZERO_PATTERN));
    if (!refresh_levels(ranks_, built_, std::move(shard), settings_.options)) return false;
    cycle_ = make_cycle(ranks_, pc_, built_, settings_.options);
    ++updates;
    return true;
  }

  void apply(Vec in, Vec out, bool transposed) override {
    if (!migration_) return apply_cycle(cycle_, settings_.options, in, out, transposed);
    migration_->move(in, moved_in_);
    apply_cycle(cycle_, settings_.options, moved_in_, moved_out_, transposed);
    migration_->move_back(moved_out_, out);
  }

  [[nodiscard]] std::string describe() const override {
    std::string options = fmt::format("rows_per_rank={}", settings_.rows_per_rank);
    for (const char* name :
         {"threads", "precision", "coarse_size", "max_levels", "relax_prolongation", "cycle",
          "smoother", "pre_sweeps", "post_sweeps"}) {
      options += fmt::format(" {}={}", name, get_option(settings_.options, name));
    }
    return fmt::format("Distributed on {} ranks\n{}\nOptions used\n{}\n{}", ranks_.count(),
                       text_list(facts_), wrapped("  ", options), describe_levels(ranks_, built_));
  }

 private:
  [[nodiscard]] Shard read_checked(Mat matrix) const {
    Shard shard = read_shard(ranks_, matrix, block_size_);
    check_finite_entries(shard);
    if (!is_small(shard, settings_.options)) check_diagonal_entries(shard);
    return shard;
  }

  void plan_migration(const Shard& shard) {
    const Ownership& owners = shard.nodes.owners();
    std::optional<Buffer<PetscInt>> wanted;
    const char* partition = "the matrix's";
    if (is_small(shard, settings_.options)) {
      wanted = LocalNodes(owners.gathered(ranks_.count())).global_numbers();
      partition = "all on the first rank";
    } else if (settings_.repartition && (wanted = better_partition(ranks_, shard))) {
      partition = "acmg's own, since the matrix's cuts many couplings";
    } else if ((wanted = better_order(ranks_, shard, settings_.options.reordering))) {
      partition = "the matrix's, reordered within each rank";
    }
    facts_.emplace_back("partition", partition);
    if (wanted) migration_.emplace(ranks_, owners, std::move(*wanted), block_size_);
  }

  PC pc_;
  Ranks ranks_;
  Settings settings_;
  int block_size_;
  Facts facts_;
  std::optional<Migration> migration_;
  Owned<Vec> moved_in_;
  Owned<Vec> moved_out_;
  SharedLevels built_;
  Owned<PC> cycle_;
};

}  // namespace

std::unique_ptr<Method> make_distributed_method(PC pc, const Inputs& inputs,
                                                const Settings& settings) {
  return std::make_unique<DistributedMethod>(pc, inputs, settings);
}

}  // namespace acmg::petsc
