#include "smoother/splitting.hpp"

#include <cmath>
#include <numeric>

#include "core/instructions.hpp"
#include "sparse/block_dispatch.hpp"
#include "sparse/prefetch.hpp"

namespace acmg {
namespace {

template <class Height, class Width = Height>
using DenseBlock = std::array<double, capacity_of<Height> * capacity_of<Width>>;

/// Calls body(slice, stretch) for every slice that holds nodes.
template <class Body>
void for_each_slice(const SweepOrder& order, const Body& body) {
  run_tasks(count_of(order.stretches), [&](Index s) {
    const Range stretch = order.stretches[s];
    for (Index slice = stretch.begin; slice < stretch.end; ++slice) body(slice, stretch);
  });
}

/// Calls body(lane, node) for the nodes of a slice.
template <class Body>
void for_each_node(const SweepOrder& order, Index slice, const Body& body) {
  for (int lane = 0; lane < slice_lanes; ++lane) {
    const Index node = order.node_at[slice * slice_lanes + lane];
    if (node != none) body(lane, node);
  }
}

/// Asks for the row that a lane will hold two slices on.
[[gnu::always_inline]] inline void fetch_later_slice(const RowPrefetcher& fetch,
                                                     const SweepOrder& order, Index slice,
                                                     int lane) {
  fetch(order.node_at[std::min(slice + 2, order.slices() - 1) * slice_lanes + lane]);
}

template <class Real, class Steps>
void allocate_slices(SlicedMatrix<Real>& m, BlockShape block, Index slices,
                     const SweepOrder& columns, const Steps& steps) {
  if (!m.start.empty()) return;
  m.width = columns.vector_length();
  Buffer<Index> start(slices + 1);
  parallel_for(
      slices, [&](Index slice) { start[slice + 1] = steps(slice); }, 256);
  m.block = block;
  m.column.resize(std::size_t{slice_lanes} * counts_to_offsets(start, "entries of the cycle"));
  m.value.resize(m.column.size() * block.area());
  m.start = std::move(start);
}

/// Where the next entry of one row goes.
template <class Real>
struct Cursor {
  Index* column;
  Real* value;

  /// Zeroes a slice, and stands at its first lane.
  static Cursor clear_slice(SlicedMatrix<Real>& m, Index slice) {
    const std::size_t first = std::size_t{slice_lanes} * m.start[slice];
    const std::size_t count = std::size_t{slice_lanes} * m.start[slice + 1] - first;
    const Cursor cursor{m.column.data() + first, m.value.data() + first * m.block.area()};
    std::fill_n(cursor.column, count, 0);
    std::fill_n(cursor.value, count * m.block.area(), Real{0});
    return cursor;
  }
  [[nodiscard]] Cursor at_lane(int lane) const { return {column + lane, value + lane}; }

  void write(Index place, const double* block, int area) const {
    *column = place;
    for (int v = 0; v < area; ++v) value[v * slice_lanes] = static_cast<Real>(block[v]);
  }
  void advance(int steps, int area) {
    column += steps * slice_lanes;
    value += steps * slice_lanes * area;
  }
};

/// Slices `m`, each of whose blocks scale(row, entry, out) rewrites.
template <class Real, class MakeScale>
void slice_transfer(const Csr& m, const SweepOrder& rows, const SweepOrder& columns,
                    const MakeScale& make_scale, SlicedMatrix<Real>& sliced) {
  allocate_slices(sliced, m.block, rows.slices(), columns, [&](Index slice) {
    Index longest = 0;
    for_each_node(rows, slice,
                  [&](int, Index i) { longest = std::max(longest, m.start[i + 1] - m.start[i]); });
    return longest;
  });
  with_block_shape(m.block.height, m.block.width, [&]<class H, class W>(H height, W width) {
    const auto scale = make_scale(height, width);
    const RowPrefetcher fetch(m);
    for_each_slice(rows, [&](Index slice, Range) {
      const auto first = Cursor<Real>::clear_slice(sliced, slice);
      for_each_node(rows, slice, [&](int lane, Index i) {
        fetch_later_slice(fetch, rows, slice, lane);
        Cursor<Real> cursor = first.at_lane(lane);
        DenseBlock<H, W> block;
        for (Index k = m.start[i], end = m.start[i + 1]; k < end; ++k) {
          scale(i, k, block.data());
          cursor.write(columns.place[m.column[k]], block.data(), height * width);
          cursor.advance(1, height * width);
        }
      });
    });
  });
}

template <class Size>
const double* square_block(const double* blocks, Index index, Size size) {
  return blocks + static_cast<std::size_t>(index) * size * size;
}

/// The size of a block A_ij beside the diagonal, given D_i^-1 and D_j^-1. A scalar is measured by
/// its row, as suits any matrix. A block's entries have different units, so it is measured from
/// both sides: by the root mean square of the singular values of D_i^-1/2 A_ij D_j^-1/2.
template <class Size>
double coupling_size(const double* block, const double* row_inverse, const double* column_inverse,
                     Size size) {
  if (size == 1) return std::abs(*row_inverse * *block);
  DenseBlock<Size> left;
  DenseBlock<Size> right;
  multiply_blocks(1, row_inverse, block, left.data(), size, size, size);
  multiply_blocks(1, block, column_inverse, right.data(), size, size, size);
  const double squares =
      std::inner_product(left.begin(), left.begin() + size * size, right.begin(), 0.0);
  return std::sqrt(std::abs(squares) / size);
}

}  // namespace

Buffer<float> guard_lagged_couplings(const Csr& a, ConstVector inverse_diagonal,
                                     const SweepPlan& plan) {
  Buffer<float> damping = filled(a.rows, 1.0F);
  const RowPrefetcher fetch(a);
  with_block_size(a.block.height, [&](auto size) {
    run_tasks(count_of(plan.lagging), [&](Index s) {
      const Indices nodes = plan.lagging[s];
      for (Index q = 0; q < count_of(nodes); ++q) {
        fetch(nodes[std::min(q + 8, count_of(nodes) - 1)]);
        const Index i = nodes[q];
        const SliceView view(plan.order, plan.order.stretches[s],
                             plan.order.place[i] / (size * slice_lanes));
        double lagged = 0;
        for (Index k = a.start[i] + 1; k < a.start[i + 1]; ++k) {
          const bool counts = view.is_lagged(plan.order.place[a.column[k]]);
          if (size > 1 && !counts) continue;
          lagged += counts * coupling_size(square_block(a.value.data(), k, size),
                                           square_block(inverse_diagonal.data(), i, size),
                                           square_block(inverse_diagonal.data(), a.column[k], size),
                                           size);
        }
        // A sweep converges while 2 / damping - 1 exceeds the lagged sum; this leaves a margin.
        damping[i] = static_cast<float>(1 / std::max(1.0, 0.5 + 0.625 * lagged));
      }
    });
  });
  return damping;
}

template <class Real>
void split_matrix(const Diagonal& d, const SweepPlan& plan, Splitting<Real>& splitting) {
  const Csr& a = d.matrix;
  const SweepOrder& order = plan.order;
  allocate_slices(splitting.earlier, a.block, order.slices(), order,
                  [&](Index slice) { return plan.widths[slice].earlier; });
  allocate_slices(splitting.rest, a.block, order.slices(), order,
                  [&](Index slice) { return plan.widths[slice].later_or_lagged; });
  const RowPrefetcher fetch(a);
  const Index second_half = order.vector_length();
  with_block_size(a.block.height, [&]<class Size>(Size size) {
    const int area = size * size;
    for_each_slice(order, [&](Index slice, Range stretch) {
      const SliceView view(order, stretch, slice);
      const auto first_earlier = Cursor<Real>::clear_slice(splitting.earlier, slice);
      const auto first_rest = Cursor<Real>::clear_slice(splitting.rest, slice);
      for_each_node(order, slice, [&](int lane, Index i) {
        fetch_later_slice(fetch, order, slice, lane);
        Cursor<Real> earlier = first_earlier.at_lane(lane);
        Cursor<Real> rest = first_rest.at_lane(lane);
        const double damping = d.damping[i];
        DenseBlock<Size> inverse;
        std::copy_n(square_block(d.inverse.data(), i, size), size * size, inverse.begin());
        DenseBlock<Size> block;
        for (Index k = a.start[i] + 1, end = a.start[i + 1]; k < end; ++k) {
          const Index place = order.place[a.column[k]];
          multiply_blocks(damping, inverse.data(), square_block(a.value.data(), k, size),
                          block.data(), size, size, size);
          // Which way a coupling points cannot be predicted, so nothing here branches on it.
          const int is_earlier = view.is_earlier(place);
          const std::array<Cursor<Real>, 2> cursors{rest, earlier};
          cursors[is_earlier].write(place + view.is_later(place) * second_half, block.data(),
                                    size * size);
          earlier.advance(is_earlier, size * size);
          rest.advance(1 - is_earlier, size * size);
        }
        if (damping == 1) return;
        for (int v = 0; v < area; ++v) block[v] = v % (size + 1) == 0 ? damping - 1 : 0.0;
        rest.write(order.place[i], block.data(), area);
      });
    });
  });
}

template <class Real>
void slice_prolongation(const Csr& p, const SweepOrder& fine, const SweepOrder& coarse,
                        SlicedMatrix<Real>& sliced) {
  const auto make_negation = [&](auto height, auto width) {
    return [&p, height, width](Index, Index k, double* out) {
      const double* block = p.value.data() + static_cast<std::size_t>(k) * height * width;
      for (int v = 0; v < height * width; ++v) out[v] = -block[v];
    };
  };
  slice_transfer(p, fine, coarse, make_negation, sliced);
}

template <class Real>
void slice_restriction(const Csr& r, const SweepOrder& fine, const SweepOrder& coarse,
                       const Diagonal& fine_d, const Diagonal& coarse_d,
                       SlicedMatrix<Real>& sliced) {
  const Csr& a = fine_d.matrix;
  Buffer<double> diagonal(a.rows * a.block.area());
  with_block_size(a.block.height, [&](auto size) {
    parallel_for(a.rows, [&](Index i) {
      const double* block = square_block(a.value.data(), a.start[i], size);
      double* out = diagonal.data() + static_cast<std::size_t>(i) * size * size;
      for (int v = 0; v < size * size; ++v) out[v] = block[v] / fine_d.damping[i];
    });
  });
  const auto make_scaling = [&]<class H, class W>(H height, W width) {
    return [&, height, width](Index i, Index k, double* out) {
      DenseBlock<H, W> half;
      multiply_blocks(1, r.value.data() + static_cast<std::size_t>(k) * height * width,
                      square_block(diagonal.data(), r.column[k], width), half.data(), height, width,
                      width);
      multiply_blocks(-coarse_d.damping[i], square_block(coarse_d.inverse.data(), i, height),
                      half.data(), out, height, height, width);
    };
  };
  slice_transfer(r, coarse, fine, make_scaling, sliced);
}

template void split_matrix(const Diagonal&, const SweepPlan&, Splitting<float>&);
template void split_matrix(const Diagonal&, const SweepPlan&, Splitting<double>&);
template void slice_prolongation(const Csr&, const SweepOrder&, const SweepOrder&,
                                 SlicedMatrix<float>&);
template void slice_prolongation(const Csr&, const SweepOrder&, const SweepOrder&,
                                 SlicedMatrix<double>&);
template void slice_restriction(const Csr&, const SweepOrder&, const SweepOrder&, const Diagonal&,
                                const Diagonal&, SlicedMatrix<float>&);
template void slice_restriction(const Csr&, const SweepOrder&, const SweepOrder&, const Diagonal&,
                                const Diagonal&, SlicedMatrix<double>&);

}  // namespace acmg
