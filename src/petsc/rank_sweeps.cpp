#include "linalg/vectors.hpp"
#include "multigrid/cycle.hpp"
#include "petsc/levels.hpp"
#include "relaxation/gauss_seidel.hpp"

namespace acmg::petsc {
namespace {

/// Ranks sweep at the same time, so the couplings between them lag, as those between threads do.
Buffer<double> outside_couplings(const Ranks& ranks, const Shard& shard) {
  const Csr& m = shard.matrix;
  const std::size_t area = m.block.area();
  Buffer<double> inverse = invert_blocks(diagonal_blocks(m), m.block.height, {});
  Halo(ranks, shard.nodes).extend(inverse, area);
  return tabulate<double>(m.rows, [&](Index i) {
    double sum = 0;
    for (Offset k = m.start[i]; k < m.start[i + 1]; ++k) {
      if (m.column[k] >= m.rows)
        sum += coupling_size(m.block_at(k), &inverse[i * area], &inverse[m.column[k] * area],
                             m.block.height);
    }
    return sum;
  });
}

class Sweeper {
 public:
  Sweeper(const Csr& m, ConstVector outside, bool in_float) {
    Buffer<Index> own_column = all_indices(m.rows);
    own_column.resize(std::max(m.columns, m.rows), none);
    Csr own = submatrix(m, Indices(own_column).first(m.rows), own_column, m.rows);
    const auto order = std::make_shared<SweepOrder>(order_for_sweeps(own));
    matrix_ = SlicedMatrix(std::move(own), order);
    smoother_ = make_gauss_seidel({matrix_, {}, false, in_float, {}, {}, outside});
    if (in_float) matrix_.round_to_float();
    const auto vector = [&] { return SlicedVector(*order, in_float, 1); };
    vectors_ = {vector(), vector(), vector()};
    largest_scale_ = power_of_two(-std::ranges::min(order->to_nodes(matrix_.exponents())));
  }

  void sweep(bool forward, bool transposed, ConstVector in, Vector out) {
    if (transposed && !adjoint_) {
      transposed_ = matrix_.transposed();
      adjoint_ = smoother_->adjoint(matrix_, transposed_);
    }
    const SlicedMatrix& a = transposed ? transposed_ : matrix_;
    Smoother& smoother = transposed ? *adjoint_ : *smoother_;
    const int size = a.block_size();
    const double scale = rhs_scale(max_norm(in) * largest_scale_);
    vectors_.b.visit([&, down = 1 / scale]<class Real>(Real* b) {
      a.order().for_each_node([&](Index node, Index place) {
        for (int c = 0; c < size; ++c, place += slice_lanes)
          b[place] =
              static_cast<Real>(in[node * size + c] * power_of_two(-a.exponents()[place]) * down);
      });
    });
    vectors_.x.set_zero();
    smoother.smooth(a, vectors_, forward != transposed ? Direction::forward : Direction::backward);
    vectors_.x.visit([&](const auto* x) {
      a.order().for_each_node([&](Index node, Index place) {
        for (int c = 0; c < size; ++c) out[node * size + c] = scale * x[place + c * slice_lanes];
      });
    });
  }

 private:
  SlicedMatrix matrix_;
  std::unique_ptr<Smoother> smoother_;
  LevelVectors vectors_;
  double largest_scale_;
  SlicedMatrix transposed_;  ///< both made on first use
  std::unique_ptr<Smoother> adjoint_;
};

class OneWay final : public Operator {
 public:
  OneWay(std::shared_ptr<Sweeper> sweeper, bool forward)
      : sweeper_(std::move(sweeper)), forward_(forward) {}
  void apply(ConstVector in, Vector out) override { sweeper_->sweep(forward_, false, in, out); }
  void apply_transposed(ConstVector in, Vector out) override {
    sweeper_->sweep(forward_, true, in, out);
  }

 private:
  std::shared_ptr<Sweeper> sweeper_;
  bool forward_;
};

}  // namespace

RankSweeps make_rank_sweeps(const Ranks& ranks, const Shard& shard, bool in_float) {
  const Buffer<double> outside = outside_couplings(ranks, shard);
  if (shard.matrix.rows == 0) return {};
  const auto sweeper = std::make_shared<Sweeper>(shard.matrix, outside, in_float);
  return {std::make_shared<OneWay>(sweeper, true), std::make_shared<OneWay>(sweeper, false)};
}

}  // namespace acmg::petsc
