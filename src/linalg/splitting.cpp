#include "linalg/splitting.hpp"

#include <cmath>
#include <numeric>

#include "core/instructions.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/prefetch.hpp"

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

/// steps(part, slice) gives the length of each slice.
template <class Real, class Steps>
void allocate_slices(SlicedMatrix<Real>& m, BlockShape block, Index parts, const SweepOrder& rows,
                     const SweepOrder& columns, const Steps& steps) {
  if (!m.start.empty()) return;
  const Index slices = rows.slices();
  Buffer<Index> start(parts * slices + 1);
  for (Index part = 0; part < parts; ++part) {
    parallel_for(
        slices, [&](Index slice) { start[part * slices + slice + 1] = steps(part, slice); }, 256);
  }
  m.block = block;
  m.slices = slices;
  m.width = columns.vector_length();
  m.column.resize(std::size_t{slice_lanes} * counts_to_offsets(start, "entries of the cycle"));
  m.value.resize(m.column.size() * block.area());
  m.start = std::move(start);
}

/// Zeroes a slice of a part, and returns its first step.
template <class Real>
Index clear_slice(SlicedMatrix<Real>& m, Index part, Index slice) {
  const Index* start = &m.start[part * m.slices + slice];
  const std::size_t first = std::size_t{slice_lanes} * start[0];
  const std::size_t count = std::size_t{slice_lanes} * start[1] - first;
  std::fill_n(m.column.data() + first, count, 0);
  std::fill_n(m.value.data() + first * m.block.area(), count * m.block.area(), Real{0});
  return start[0];
}

/// Writes the entries of one row.
template <class Real>
class LaneWriter {
 public:
  LaneWriter(SlicedMatrix<Real>& m, int lane)
      : column_(m.column.data() + lane), value_(m.value.data() + lane) {}

  void write(std::size_t step, Index place, const double* block, int area) const {
    column_[step * slice_lanes] = place;
    for (int v = 0; v < area; ++v)
      value_[(step * area + v) * slice_lanes] = static_cast<Real>(block[v]);
  }

 private:
  Index* column_;
  Real* value_;
};

/// Slices `m`, each of whose blocks scale(row, entry, out) rewrites.
template <class Real, class MakeScale>
void slice_transfer(const Csr& m, const SweepOrder& rows, const SweepOrder& columns,
                    const MakeScale& make_scale, SlicedMatrix<Real>& sliced) {
  allocate_slices(sliced, m.block, 1, rows, columns, [&](Index, Index slice) {
    Index longest = 0;
    for_each_node(rows, slice,
                  [&](int, Index i) { longest = std::max(longest, m.start[i + 1] - m.start[i]); });
    return longest;
  });
  with_block_shape(m.block.height, m.block.width, [&]<class H, class W>(H height, W width) {
    const auto scale = make_scale(height, width);
    const RowPrefetcher fetch(m);
    for_each_slice(rows, [&](Index slice, Range) {
      const Index first = clear_slice(sliced, 0, slice);
      for_each_node(rows, slice, [&](int lane, Index i) {
        fetch_later_slice(fetch, rows, slice, lane);
        const LaneWriter writer(sliced, lane);
        DenseBlock<H, W> block;
        for (Offset k = m.start[i], end = m.start[i + 1], step = first; k < end; ++k, ++step) {
          scale(i, k, block.data());
          writer.write(step, columns.place[m.column[k]], block.data(), height * width);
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

/// Writes row i from the steps `earlier` and `rest` on.
template <class Size, class Real>
void split_row(const Diagonal& d, const SweepOrder& order, SliceView view, Index i, Size size,
               LaneWriter<Real> writer, Index earlier, Index rest) {
  const Csr& a = d.matrix;
  const Index second_half = order.vector_length();
  const double damping = d.damping[i];
  DenseBlock<Size> inverse;
  for (int v = 0; v < size * size; ++v)
    inverse[v] = damping * square_block(d.inverse.data(), i, size)[v];
  DenseBlock<Size> block;
  for (Offset k = a.start[i] + 1, end = a.start[i + 1]; k < end; ++k) {
    const Index place = order.place[a.column[k]];
    multiply_blocks(1, inverse.data(), square_block(a.value.data(), k, size), block.data(), size,
                    size, size);
    // Which way a coupling points cannot be predicted, so nothing here branches on it.
    const Index is_earlier = view.is_earlier(place);
    const Index is_later = view.is_later(place);
    writer.write(rest + (-is_earlier & (earlier - rest)), place + (-is_later & second_half),
                 block.data(), size * size);
    earlier += is_earlier;
    rest += 1 - is_earlier;
  }
  if (damping == 1) return;
  for (int v = 0; v < size * size; ++v) block[v] = v % (size + 1) == 0 ? damping - 1 : 0.0;
  writer.write(rest, order.place[i], block.data(), size * size);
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
        for (Offset k = a.start[i] + 1; k < a.start[i + 1]; ++k) {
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
void split_matrix(const Diagonal& d, const SweepPlan& plan, SlicedMatrix<Real>& sliced) {
  const Csr& a = d.matrix;
  const SweepOrder& order = plan.order;
  allocate_slices(sliced, a.block, both_parts.end, order, order, [&](Index part, Index slice) {
    return part == earlier_part.begin ? plan.widths[slice].earlier
                                      : plan.widths[slice].later_or_lagged;
  });
  const RowPrefetcher fetch(a);
  with_block_size(a.block.height, [&](auto size) {
    for_each_slice(order, [&](Index slice, Range stretch) {
      const SliceView view(order, stretch, slice);
      const Index earlier = clear_slice(sliced, earlier_part.begin, slice);
      const Index rest = clear_slice(sliced, rest_part.begin, slice);
      for_each_node(order, slice, [&](int lane, Index i) {
        fetch_later_slice(fetch, order, slice, lane);
        split_row(d, order, view, i, size, LaneWriter(sliced, lane), earlier, rest);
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

template void split_matrix(const Diagonal&, const SweepPlan&, SlicedMatrix<float>&);
template void split_matrix(const Diagonal&, const SweepPlan&, SlicedMatrix<double>&);
template void slice_prolongation(const Csr&, const SweepOrder&, const SweepOrder&,
                                 SlicedMatrix<float>&);
template void slice_prolongation(const Csr&, const SweepOrder&, const SweepOrder&,
                                 SlicedMatrix<double>&);
template void slice_restriction(const Csr&, const SweepOrder&, const SweepOrder&, const Diagonal&,
                                const Diagonal&, SlicedMatrix<float>&);
template void slice_restriction(const Csr&, const SweepOrder&, const SweepOrder&, const Diagonal&,
                                const Diagonal&, SlicedMatrix<double>&);

}  // namespace acmg
