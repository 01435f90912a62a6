#pragma once

#include <memory>

#include "core/operator.hpp"
#include "linalg/scaling.hpp"
#include "linalg/slices.hpp"
#include "linalg/triplets.hpp"

namespace acmg {

/// The parts of a matrix as a sweep sees them, from each node: its couplings to nodes of its
/// stretch that come before it and after it, and the lagged ones, whose other end is being relaxed
/// at the same time.
enum Part { earlier_part, later_part, lagged_part, diagonal_part };
inline constexpr unsigned all_parts = 15;

/// A cycle's right-hand side starts near 2 to this power: in float a solution can grow 2^90 from
/// there, and decay far before it becomes subnormal and slow.
inline constexpr int rhs_exponent = 32;

/// One pass over a matrix: t = b - (the chosen parts) x, and then out = keep x + factor W t.
/// `out` may be `x` only where the lagged part is left out.
template <class VectorPointer>
struct BasicPass {
  VectorPointer out = nullptr;
  VectorPointer b = nullptr;  ///< null for zero
  VectorPointer x = nullptr;
  unsigned parts = all_parts;            ///< a bit for each Part
  const SplitValues* weights = nullptr;  ///< W, from scaled_inverse; null for the identity
  double factor = 1;
  bool keep = false;
  VectorPointer t = nullptr;       ///< gets t, unless null
  VectorPointer b_of_t = nullptr;  ///< if not null, what is stored as t has this in place of b
  bool sweep = false;  ///< whether the stretch's nodes that are done count with `out`, not x
  bool backward = false;
};
using Pass = BasicPass<SlicedVector*>;

/// For each place, the e with which its row is stored times 2^-e.
using Exponents = Buffer<std::int16_t>;

/// A matrix as it lies within a larger scalar one, in another numbering and other units.
struct NewValues {
  CsrView a;
  Indices row_at;          ///< for each place, or `none`
  Indices place_of;        ///< for each column, or `none`
  const Scaling& scaling;  ///< by place
};

/// A square matrix in the order of its sweeps, held once and without loss for both the cycle and
/// the Krylov iteration. Each row is stored times a power of two that brings its largest entry near
/// 1, so that any matrix fits the range of a float. A Pass works on these scaled equations, and
/// all else on the matrix itself. Copies share the entries.
class SlicedMatrix final : public FloatOperator {
 public:
  SlicedMatrix() = default;

  /// Frees `a` as it goes, so that the two are never whole at once. `a` has the pattern that
  /// `order` was made for. A row is scaled as if its largest entry were `magnitude`, where that is
  /// given.
  SlicedMatrix(Csr a, std::shared_ptr<const SweepOrder> order, ConstVector magnitude = {});

  /// With the entries that `like` has. Those that `values` lacks are -0.0, and no other is.
  SlicedMatrix(const SlicedMatrix& like, const NewValues& values);

  [[nodiscard]] const SweepOrder& order() const { return *order_; }
  [[nodiscard]] const std::shared_ptr<const SweepOrder>& shared_order() const { return order_; }
  [[nodiscard]] int block_size() const { return order_->block_size; }
  [[nodiscard]] Index unknowns() const { return order_->nodes * block_size(); }
  [[nodiscard]] std::int64_t nonzeros() const { return nonzeros_; }

  [[nodiscard]] const Exponents& exponents() const { return exponents_; }

  void run(const Pass& pass) const;

  void apply(ConstVector in, Vector out) override { multiply(in, out); }
  void apply_transposed(ConstVector in, Vector out) override;
  void multiply(ConstVector in, Vector out) const;

  /// Works on the differences between coupled nodes, so that rounding the entries does not shift
  /// the energy of a smooth vector. For a matrix that was given no `magnitude`.
  void apply(const Buffer<float>& in, Buffer<float>& out) override;
  [[nodiscard]] double unit() const override { return power_of_two(float_unit_exponent()); }
  [[nodiscard]] int float_unit_exponent() const { return -exponent_range_.end - rhs_exponent; }

  /// How many powers of two lie between the sizes of the rows.
  [[nodiscard]] int exponent_spread() const { return exponent_range_.size(); }

  /// Calls visit(part, column's place, value) for the entries of the row at `place`, as stored:
  /// times 2^-e, and without those that are too small for that.
  template <class Visit>
  void for_each_scaled_entry(Index place, const Visit& visit) const;

  /// Calls visit(column's place, value) for the entries of the row at `place`. The sign of a
  /// zero is kept.
  template <class Visit>
  void for_each_entry(Index place, const Visit& visit) const;

  /// Calls visit(i, j, A_ij) for the lagged couplings between nodes, each stretch's on one thread.
  void for_each_lagged_block(FunctionRef<void(Index, Index, const double*)> visit) const;

  /// In the same order.
  [[nodiscard]] SlicedMatrix transposed(ConstVector magnitude = {}) const;

  /// In the numbering of the nodes, as is the next. If some nodes are listed, the others' rows are
  /// empty.
  [[nodiscard]] Csr to_csr(Indices only = {}) const;
  [[nodiscard]] Buffer<double> diagonal_blocks() const;

  /// As a vector, with zeros for padding.
  [[nodiscard]] Buffer<double> diagonal() const;

  /// The W of a Pass that solves with the diagonal blocks, given their inverses.
  [[nodiscard]] SplitValues scaled_inverse(ConstVector inverse_blocks, bool in_float) const;

  /// From a W of this matrix, W^T for the same order of its transpose.
  [[nodiscard]] SplitValues weights_for(const SlicedMatrix& transposed,
                                        const SplitValues& weights) const;

  /// max_i sum_j |a_ij - factor b_ij| / sum_j |factor b_ij|, to a float's precision, for a matrix B
  /// that was made in the same way from other values.
  [[nodiscard]] double distance_from(const SlicedMatrix& b, double factor) const;

  /// How many rows' couplings to their own component sum to over `least` times their largest entry,
  /// as beside a support. For a matrix that was given no `magnitude`.
  [[nodiscard]] Index leaking_rows(float least) const;

  /// Rounds the values to float, and frees half of their memory.
  void round_to_float();

  /// What a pass over all parts reads.
  [[nodiscard]] double bytes(bool in_float) const;

  /// Where the entries of one stretch lie, as [step][lane].
  struct Columns {
    Buffer<std::uint16_t> own;  ///< counted from the stretch's first place, which padding has too
    Buffer<Index> lagged;       ///< those of the last part, as places in the whole vector
  };

  /// The entries of one stretch.
  struct Piece {
    Indices start;                     ///< that of its Stretch
    std::shared_ptr<Columns> columns;  ///< shared with any matrix made `like` this one
    SplitValues value;                 ///< [step][row of the block][column of the block][lane]
    SplitValues diagonal;              ///< the same, a step for each slice
    SplitValues row_sums;              ///< as the diagonal, but only floats
    Range exponents{1000, -1000};      ///< the least and the largest, of rows that are not zero
    std::vector<Triplet> tiny;  ///< the unscaled entries that are too small for `value`, by rows
  };

 private:
  SlicedMatrix(std::shared_ptr<const SweepOrder> order, std::int64_t nonzeros);
  template <class MakeSource>
  void make_piece(Index s, ConstVector magnitude, const MakeSource& make_source);
  template <class Real>
  void run(const BasicPass<Real*>& pass, int width, unsigned form) const;
  /// Calls visit(part, column's place, values, first) for the blocks of the node that has `place`.
  /// A block's values lie slice_lanes apart from `first` on, row by row.
  template <class Visit>
  void for_each_block(Index place, const Visit& visit) const;
  [[nodiscard]] Index stretch_of(Index place) const;

  std::shared_ptr<const SweepOrder> order_;
  std::shared_ptr<std::vector<Piece>> storage_;
  std::span<Piece> pieces_;
  Exponents exponents_;
  Range exponent_range_;
  std::int64_t nonzeros_ = 0;
};

template <class Visit>
void SlicedMatrix::for_each_block(Index place, const Visit& visit) const {
  const Index s = stretch_of(place);
  const Piece& piece = pieces_[s];
  const Columns& columns = *piece.columns;
  const Range slices = order_->stretches[s].slices;
  const int size = block_size();
  const Index origin = slices.begin * order_->slice_length();
  const int lane = place % slice_lanes;
  const int component = place / slice_lanes % size;
  const Index slice = place / order_->slice_length() - slices.begin;
  const auto visit_block = [&](Part part, Index column, const SplitValues& values,
                               std::size_t step) {
    visit(part, column, values, step * size * size * slice_lanes + lane);
  };
  visit_block(diagonal_part, place - component * slice_lanes, piece.diagonal, slice);
  for (const Part part : {earlier_part, later_part, lagged_part}) {
    const Index* start = &piece.start[part * slices.size() + slice];
    for (std::size_t step = start[0], end = start[1]; step < end; ++step) {
      const std::size_t k = step * slice_lanes + lane;
      const Index column =
          part == lagged_part ? columns.lagged[k - columns.own.size()] : origin + columns.own[k];
      if (column != origin) visit_block(part, column, piece.value, step);
    }
  }
}

template <class Visit>
void SlicedMatrix::for_each_scaled_entry(Index place, const Visit& visit) const {
  const int size = block_size();
  const int row = place / slice_lanes % size * size;
  for_each_block(place, [&](Part part, Index column, const SplitValues& values, std::size_t first) {
    for (int c = 0; c < size; ++c)
      visit(part, column + c * slice_lanes, values[first + (row + c) * slice_lanes]);
  });
}

template <class Visit>
void SlicedMatrix::for_each_entry(Index place, const Visit& visit) const {
  const double unscale = power_of_two(exponents_[place]);
  const std::vector<Triplet>& tiny = pieces_[stretch_of(place)].tiny;
  const auto begin = std::ranges::lower_bound(tiny, place, {}, &Triplet::row);
  const auto end = std::ranges::upper_bound(tiny, place, {}, &Triplet::row);
  for_each_scaled_entry(place, [&](Part, Index column, double value) {
    const auto exact = std::ranges::find(begin, end, column, &Triplet::column);
    visit(column, exact == end ? value * unscale : exact->value);
  });
}

}  // namespace acmg
