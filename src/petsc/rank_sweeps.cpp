#include "petsc/rank_sweeps.hpp"

#include <cmath>
#include <optional>

#include "core/parallel.hpp"
#include "linalg/block_diagonal.hpp"
#include "linalg/vectors.hpp"
#include "multigrid/stage.hpp"
#include "multigrid/transposed_levels.hpp"

namespace acmg::petsc {
namespace {

Csr own_columns(const Csr& m) {
  Csr own = csr_with_shape(m.rows, m.rows, m.block);
  parallel_for(m.rows, [&](Index i) {
    own.start[i + 1] = static_cast<Index>(
        std::ranges::count_if(m.columns_of(i), [&](Index j) { return j < m.rows; }));
  });
  own.allocate_from_row_lengths();
  const std::size_t area = m.block.area();
  parallel_for(m.rows, [&](Index i) {
    if (own.columns_of(i).size() == m.columns_of(i).size()) {
      std::ranges::copy(m.columns_of(i), &own.column[own.start[i]]);
      std::copy(m.block_at(m.start[i]), m.block_at(m.start[i + 1]), own.block_at(own.start[i]));
      return;
    }
    for (Offset k = m.start[i], out = own.start[i]; k < m.start[i + 1]; ++k) {
      if (m.column[k] >= m.rows) continue;
      own.column[out] = m.column[k];
      std::copy_n(m.block_at(k), area, own.block_at(out++));
    }
  });
  return own;
}

/// Ranks sweep at the same time, so couplings between them lag. This damps a node whose lagged
/// couplings could make the sweep diverge, by the rule that guards the serial cycle's threads.
void guard_border(const Ranks& ranks, const Shard& shard, Level& level) {
  const Csr& m = shard.matrix;
  const int size = m.block.height;
  Buffer<double> scale = tabulate<double>(m.scalar_rows(), [&](Index i) {
    const double diagonal = std::abs(diagonal_entry(m, i));
    return diagonal > 0 ? 1 / std::sqrt(diagonal) : 0.0;
  });
  Halo(ranks, shard.nodes).extend(scale, size);
  parallel_for(m.rows, [&](Index i) {
    if (level.matrix.columns_of(i).size() == m.columns_of(i).size()) return;
    double lagged = 0;
    for (Offset k = m.start[i]; k < m.start[i + 1]; ++k) {
      if (m.column[k] < m.rows) continue;
      // A scalar is measured by its row, and a block, whose units differ, from both sides.
      const double* column_scale = &scale[(size == 1 ? i : m.column[k]) * size];
      double squares = 0;
      for (int v = 0; v < size * size; ++v) {
        squares +=
            std::pow(m.block_at(k)[v] * scale[i * size + v / size] * column_scale[v % size], 2);
      }
      lagged += std::sqrt(squares / size);
    }
    const double inflation = std::max(1.0, 0.5 + 0.625 * lagged);
    for (int v = 0; v < size * size; ++v)
      level.inverse_diagonal[i * m.block.area() + v] /= inflation;
  });
}

template <class Real>
class Triangles {
 public:
  explicit Triangles(Level level)
      : level_(std::move(level)),
        stage_(level_),
        largest_inverse_(max_norm(level_.inverse_diagonal)) {}

  void solve(bool forward, ConstVector in, Vector out) { sweep(stage_, forward, in, out); }

  void solve_transposed(bool forward, ConstVector in, Vector out) {
    if (!transposed_stage_) {
      transposed_levels_ = transpose_levels({&level_, 1});
      transposed_stage_.emplace(transposed_levels_.front(), stage_);
    }
    sweep(*transposed_stage_, !forward, in, out);
  }

 private:
  void sweep(Stage<Real>& stage, bool forward, ConstVector in, Vector out) const {
    // An exact scaling into the middle of a float's range.
    const double largest = max_norm(in) * largest_inverse_;
    const int exponent =
        std::isnormal(largest) ? std::clamp(std::ilogb(largest) - 64, -1000, 1000) : 0;
    const double down = std::ldexp(1.0, -exponent);
    const double up = std::ldexp(1.0, exponent);
    stage.set_load(in, {&down, 1});
    stage.smooth_down(forward ? 1 : 0, true);
    if (!forward) stage.smooth_up(1);
    stage.get_solution({&up, 1}, out);
  }

  Level level_;
  Stage<Real> stage_;
  double largest_inverse_;
  std::vector<Level> transposed_levels_;
  std::optional<Stage<Real>> transposed_stage_;
};

template <class Real>
class OneWay final : public Operator {
 public:
  OneWay(std::shared_ptr<Triangles<Real>> triangles, bool forward)
      : triangles_(std::move(triangles)), forward_(forward) {}

  void apply(ConstVector in, Vector out) override { triangles_->solve(forward_, in, out); }
  void apply_transposed(ConstVector in, Vector out) override {
    triangles_->solve_transposed(forward_, in, out);
  }

 private:
  std::shared_ptr<Triangles<Real>> triangles_;
  bool forward_;
};

template <class Real>
RankSweeps both_ways(Level level) {
  const auto triangles = std::make_shared<Triangles<Real>>(std::move(level));
  return {std::make_shared<OneWay<Real>>(triangles, true),
          std::make_shared<OneWay<Real>>(triangles, false)};
}

}  // namespace

RankSweeps make_rank_sweeps(const Ranks& ranks, const Shard& shard, Precision precision) {
  Level level;
  level.matrix = own_columns(shard.matrix);
  level.inverse_diagonal = invert_diagonal(level.matrix, {});
  guard_border(ranks, shard, level);
  if (level.matrix.rows == 0) return {};
  return precision == Precision::full ? both_ways<double>(std::move(level))
                                      : both_ways<float>(std::move(level));
}

}  // namespace acmg::petsc
