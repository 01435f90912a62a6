// The members of SlicedMatrix that read its entries.
#include "linalg/sliced_matrix.hpp"

#include "core/error.hpp"
#include "core/instructions.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/vectors.hpp"
#include "linalg/words.hpp"

namespace acmg {

SlicedVector::SlicedVector(const SweepOrder& order, bool in_float, int width)
    : width_(width),
      length_(checked_count(std::int64_t{width} * order.vector_length(),
                            "vector entries of the cycle")) {
  if (in_float) {
    values_ = filled(length_, 0.0F);
  } else {
    values_ = filled(length_, 0.0);
  }
}

void SlicedVector::set_zero() {
  visit([&](auto* values) {
    parallel_for(
        length_, [=](Index i) { values[i] = 0; }, 8192);
  });
}

Index SlicedMatrix::stretch_of(Index place) const {
  const auto& stretches = order_->stretches;
  const auto is_before = [slice = place / order_->slice_length()](const Stretch& s) {
    return s.slices.end <= slice;
  };
  return static_cast<Index>(std::ranges::partition_point(stretches, is_before) - stretches.begin());
}

void SlicedMatrix::apply_transposed(ConstVector in, Vector out) {
  fill(out, 0);
  for (Index place = 0; place < count_of(in); ++place)
    for_each_entry(place, [&](Index column, double value) { out[column] += value * in[place]; });
}

void SlicedMatrix::for_each_lagged_block(
    FunctionRef<void(Index, Index, const double*)> visit) const {
  with_block_size(block_size(), [&]<class Size>(Size size) {
    run_tasks(count_of(pieces_), [&](Index s) {
      const Piece& piece = pieces_[s];
      const Range slices = order_->stretches[s].slices;
      for (Index slice = slices.begin; slice < slices.end; ++slice) {
        const Index* start = &piece.start[lagged_part * slices.size() + slice - slices.begin];
        for (std::size_t k = std::size_t{slice_lanes} * start[0];
             k < std::size_t{slice_lanes} * start[1]; ++k) {
          const Index column = piece.columns->lagged[k - piece.columns->own.size()];
          if (column == slices.begin * size * slice_lanes) continue;
          const std::size_t lane = k % slice_lanes;
          DenseBlock<Size> block;
          for (int v = 0; v < size * size; ++v) {
            block[v] = piece.value[(k - lane) * size * size + v * slice_lanes + lane] *
                       power_of_two(exponents_[(slice * size + v / size) * slice_lanes + lane]);
          }
          const Index other = column / (size * slice_lanes) * slice_lanes + column % slice_lanes;
          visit(order_->node_at[slice * slice_lanes + lane], order_->node_at[other], block.data());
        }
      }
    });
  });
}

Csr SlicedMatrix::to_csr(Indices only) const {
  const int size = block_size();
  Buffer<char> is_wanted = filled<char>(order_->nodes, only.empty() ? 1 : 0);
  for (const Index node : only) is_wanted[node] = 1;
  Csr a = csr_with_shape(order_->nodes, order_->nodes, {size, size});
  order_->for_each_node([&](Index node, Index place) {
    Index entries = 0;
    if (is_wanted[node] != 0) for_each_block(place, [&](auto&&...) { ++entries; });
    a.start[node + 1] = entries;
  });
  a.allocate_from_row_lengths();
  with_block_size(size, [&](auto fixed) {
    order_->for_each_node([&](Index node, Index place) {
      if (is_wanted[node] == 0) return;
      Offset k = a.start[node];
      for_each_block(place, [&](Part, Index column, const SplitValues& values, std::size_t first) {
        a.column[k] =
            order_->node_at[column / (fixed * slice_lanes) * slice_lanes + column % slice_lanes];
        double* const out = a.block_at(k++);
        for (int r = 0; r < fixed; ++r) {
          const double unscale = power_of_two(exponents_[place + r * slice_lanes]);
          for (int v = r * fixed; v < (r + 1) * fixed; ++v)
            out[v] = values[first + v * slice_lanes] * unscale;
        }
      });
    });
  });
  for (const Piece& piece : pieces_) {
    for (const Triplet& entry : piece.tiny) {
      const Index row = order_->unknown_of(entry.row);
      const Index column = order_->unknown_of(entry.column);
      if (is_wanted[row / size] == 0) continue;
      a.block_at(CsrView(a).find(row / size, column / size))[row % size * size + column % size] =
          entry.value;
    }
  }
  return a;
}

SlicedMatrix SlicedMatrix::transposed(ConstVector magnitude) const {
  Csr a = transpose(to_csr());
  a = with_diagonal_first(a);
  auto order = std::make_shared<SweepOrder>(with_pattern_of(a, *order_));
  return {std::move(a), std::move(order), magnitude};
}

Buffer<double> SlicedMatrix::diagonal_blocks() const {
  const int area = block_size() * block_size();
  Buffer<double> blocks(std::size_t{1} * order_->nodes * area);
  with_block_size(block_size(), [&](auto size) {
    run_tasks(count_of(pieces_), [&](Index s) {
      const Range slices = order_->stretches[s].slices;
      for (Index k = slices.begin * slice_lanes; k < slices.end * slice_lanes; ++k) {
        if (order_->node_at[k] == none) continue;
        const std::size_t slice = k / slice_lanes;
        for (int v = 0; v < size * size; ++v) {
          blocks[std::size_t{1} * order_->node_at[k] * area + v] =
              pieces_[s]
                  .diagonal[((slice - slices.begin) * area + v) * slice_lanes + k % slice_lanes] *
              power_of_two(exponents_[(slice * size + v / size) * slice_lanes + k % slice_lanes]);
        }
      }
    });
  });
  return blocks;
}

Buffer<double> SlicedMatrix::diagonal() const {
  const std::size_t size = block_size();
  const Buffer<double> blocks = diagonal_blocks();
  return order_->to_places(
      tabulate<double>(unknowns(), [&](Index i) { return blocks[i * size + i % size]; }), 0.0);
}

SplitValues SlicedMatrix::scaled_inverse(ConstVector inverse_blocks, bool in_float) const {
  SplitValues weights(std::size_t{1} * order_->vector_length() * block_size());
  with_block_size(block_size(), [&](auto size) {
    parallel_for(count_of(order_->node_at), [&](Index k) {
      const Index node = order_->node_at[k];
      const std::size_t slice = k / slice_lanes;
      for (int v = 0; v < size * size; ++v) {
        const double entry =
            node == none ? 0.0 : inverse_blocks[std::size_t{1} * node * size * size + v];
        weights.set(
            (slice * size * size + v) * slice_lanes + k % slice_lanes,
            entry * power_of_two(
                        exponents_[(slice * size + v % size) * slice_lanes + k % slice_lanes]));
      }
    });
  });
  if (in_float) release(weights.low);
  return weights;
}

SplitValues SlicedMatrix::weights_for(const SlicedMatrix& transposed,
                                      const SplitValues& weights) const {
  const std::size_t size = block_size();
  SplitValues result(weights.high.size());
  parallel_for(order_->vector_length(), [&](Index place) {
    const std::size_t r = place / slice_lanes % size;
    const std::size_t first = place - r * slice_lanes;
    const std::size_t block = (first - first % slice_lanes) * size + first % slice_lanes;
    for (std::size_t c = 0; c < size; ++c) {
      result.set(block + (r * size + c) * slice_lanes,
                 std::ldexp(weights[block + (c * size + r) * slice_lanes],
                            transposed.exponents_[first + c * slice_lanes] - exponents_[place]));
    }
  });
  return result;
}

Index SlicedMatrix::leaking_rows(float least) const {
  const std::size_t size = block_size();
  const auto in_piece = [&](Index s) {
    const Buffer<float>& sums = pieces_[s].row_sums.high;
    Index count = 0;
    for (std::size_t block = 0; block < sums.size(); block += size * size * slice_lanes) {
      for (std::size_t c = 0; c < size; ++c) {
        const float* const own = &sums[block + c * (size + 1) * slice_lanes];
        for (int lane = 0; lane < slice_lanes; ++lane) count += std::abs(own[lane]) > least ? 1 : 0;
      }
    }
    return count;
  };
  return parallel_sum(count_of(pieces_), in_piece, 1);
}

double SlicedMatrix::distance_from(const SlicedMatrix& b, double factor) const {
  const std::size_t size = block_size();
  const std::size_t width = size * slice_lanes;
  const auto largest_in = [&](Index s) {
    const Range slices = order_->stretches[s].slices;
    const Piece& now = pieces_[s];
    const Piece& old = b.pieces_[s];
    Lanes<float> largest{};
    for (std::size_t row = 0; row < size * slices.size(); ++row) {
      const std::size_t place = slices.begin * width + row * slice_lanes;
      // Capped, since a float would overflow, and infinity times a zero entry is no number.
      const auto scale_of = [&](int lane) {
        const int shift = b.exponents_[place + lane] - exponents_[place + lane];
        return std::min(factor * power_of_two(std::clamp(shift, -1000, 1000)), 1e20);
      };
      const Floats scale = Lanes<float>::of(scale_of).part[0];
      Floats difference{};
      Floats total{};
      const auto add = [&](const SplitValues& x, const SplitValues& y, std::size_t step) {
        for (std::size_t c = 0, k = (step * size + row % size) * width; c < width;
             c += slice_lanes) {
          const Floats before = scale * Lanes<float>::load(&y.high[k + c]).part[0];
          const Floats change = Lanes<float>::load(&x.high[k + c]).part[0] - before;
          difference += change > 0 ? change : -change;
          total += before > 0 ? before : -before;
        }
      };
      add(now.diagonal, old.diagonal, row / size);
      for (const Part part : {earlier_part, later_part, lagged_part}) {
        const Index* const start = &now.start[part * slices.size() + row / size];
        for (Index step = start[0]; step < start[1]; ++step) add(now.value, old.value, step);
      }
      largest.raise_to_magnitude({{difference == 0      ? 0
                                   : difference < total ? difference / total
                                                        : 1}});
    }
    std::array<float, slice_lanes> of_lane;
    largest.store(of_lane.data());
    return std::ranges::max(of_lane);
  };
  Buffer<float> largest(pieces_.size());
  run_tasks(count_of(pieces_),
            [&](Index s) { run_with(instruction_set(), [&] { largest[s] = largest_in(s); }); });
  return largest.empty() ? 0 : std::ranges::max(largest);
}

void SlicedMatrix::round_to_float() {
  for (Piece& piece : pieces_) {
    release(piece.value.low);
    release(piece.diagonal.low);
  }
}

double SlicedMatrix::bytes(bool in_float) const {
  std::size_t words = 0;
  for (const Piece& piece : pieces_) {
    words += piece.start.size() + piece.columns->own.size() / 2 + piece.columns->lagged.size() +
             (in_float ? 1 : 2) * (piece.value.high.size() + piece.diagonal.high.size());
  }
  return 4.0 * static_cast<double>(words);
}

}  // namespace acmg
