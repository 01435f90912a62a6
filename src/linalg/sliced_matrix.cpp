// The members of SlicedMatrix that convert to and from it.
#include "linalg/sliced_matrix.hpp"

#include <mutex>

#include "core/error.hpp"
#include "core/instructions.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/prefetch.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

Range joined(Range a, Range b) {
  return {std::min(a.begin, b.begin), std::max(a.end, b.end)};
}

/// What the piece of one stretch is made from.
struct Source {
  CsrView a;
  const SweepOrder& order;
  Indices place;
  ConstVector magnitude;
  Range slices;

  [[nodiscard]] Index node(Index slice, int lane) const {
    return order.node_at[slice * slice_lanes + lane];
  }
  [[nodiscard]] const Index* start(const SlicedMatrix::Piece& piece, int part, Index slice) const {
    return &piece.start[part * slices.size() + slice - slices.begin];
  }
};

/// Writes slices. Their rows are first interleaved as they are, in a workspace that stays in the
/// cache, and then scaled and split eight at a time.
template <class Size>
class SliceWriter {
 public:
  SliceWriter(const Source& source, SlicedMatrix::Piece& piece, Size size)
      : source_(source), piece_(piece), size_(size) {}

  std::vector<Triplet> tiny;  ///< both of the slices written so far, as in a Piece
  Range exponents_seen = SlicedMatrix::Piece().exponents;

  void write(Index slice, std::int16_t* exponents) {
    interleave(slice);
    const bool has_tiny =
        choose_scales(slice, exponents + std::size_t{slice_lanes} * slice * size_);
    if (has_tiny) take_tiny_entries();
    if (source_.magnitude.empty()) sum_rows(slice - source_.slices.begin);
    split_steps(0, 1, piece_.diagonal, slice - source_.slices.begin);
    for (int part = 0; part < 3; ++part) {
      const std::size_t step = *source_.start(piece_, part, slice);
      const Index* const columns = columns_.data() + first_[part] * slice_lanes;
      const std::size_t count = std::size_t{slice_lanes} * (first_[part + 1] - first_[part]);
      if (part == lagged_part) {
        std::copy_n(columns, count,
                    piece_.lagged_column.data() + (step * slice_lanes - piece_.column.size()));
      } else {
        std::uint16_t* const out = piece_.column.data() + step * slice_lanes;
        for (std::size_t k = 0; k < count; k += slice_lanes) {
          using Narrow = LanesOf<std::uint16_t, slice_lanes>::Type;
          const auto places =
              *reinterpret_cast<const LanesOf<Index, slice_lanes>::Type*>(columns + k);
          *reinterpret_cast<Narrow*>(out + k) = __builtin_convertvector(places - origin_, Narrow);
        }
      }
      split_steps(first_[part], first_[part + 1], piece_.value, step);
    }
  }

 private:
  [[nodiscard]] std::size_t step_values() const { return std::size_t{slice_lanes} * size_ * size_; }

  /// Into the workspace: the diagonal, and then each part.
  void interleave(Index slice) {
    first_[0] = 1;
    for (int part = 0; part < 3; ++part) {
      const Index* const start = source_.start(piece_, part, slice);
      first_[part + 1] = first_[part] + start[1] - start[0];
      for (std::size_t k = start[0] * step_values(); k < start[1] * step_values(); k += 16) {
        prefetch(piece_.value.high.data() + k, 64);
        prefetch(piece_.value.low.data() + k, 64);
      }
    }
    const std::size_t steps = first_[3];
    if (columns_.size() < steps * slice_lanes) {
      columns_.resize(2 * steps * slice_lanes);
      values_.resize(2 * steps * step_values());
    }
    std::fill_n(columns_.begin(), steps * slice_lanes, origin_);
    std::fill_n(values_.begin(), steps * step_values(), 0.0);
    for (int lane = 0; lane < slice_lanes && source_.node(slice, lane) != none; ++lane) {
      prefetch(source_.a.start.raw.data() +
               source_.node(std::min(slice + 4, source_.slices.end - 1), lane));
      fetch_(source_.node(std::min(slice + 2, source_.slices.end - 1), lane));
      first_[3] > first_[2] ? interleave_row<true>(slice, lane)
                            : interleave_row<false>(slice, lane);
    }
  }

  /// Which part an entry is in cannot be predicted, so nothing here branches.
  template <bool MayLag>
  void interleave_row(Index slice, int lane) {
    const Index* const place_of = source_.place.data();
    const Index i = source_.node(slice, lane);
    const std::size_t first = source_.a.start[i];
    const Index* const end = source_.a.column.raw.data() + source_.a.start[i + 1];
    const double* block = source_.a.value.data() + first * size_ * size_;
    const auto put = [&, column = columns_.data() + lane, value = values_.data() + lane](
                         std::size_t step, Index place) {
      column[step * slice_lanes] = place;
      for (int v = 0; v < size_ * size_; ++v)
        value[step * step_values() + v * slice_lanes] = *block++;
    };
    put(0, place_of[i]);
    const Index length = size_ * slice_lanes;
    const Index origin = origin_;
    const auto before = static_cast<unsigned>(slice * length - origin);
    const auto after = static_cast<unsigned>((source_.slices.end - slice - 1) * length);
    std::size_t earlier = first_[0];
    std::size_t later = first_[1];
    std::size_t lagged = first_[2];
    for (const Index* j = source_.a.column.raw.data() + first + 1; j < end; ++j) {
      const Index place = place_of[*j];
      const auto within = static_cast<unsigned>(place - origin);
      const std::size_t is_earlier = within < before;
      const std::size_t is_later = MayLag ? within - before - length < after : 1 - is_earlier;
      const std::size_t other = MayLag ? lagged + (-is_later & (later - lagged)) : later;
      put(other + (-is_earlier & (earlier - other)), place);
      earlier += is_earlier;
      later += is_later;
      lagged += 1 - is_earlier - is_later;
    }
  }

  /// Returns whether any entry will be too small.
  bool choose_scales(Index slice, std::int16_t* exponents) {
    bool has_tiny = false;
    for (int r = 0; r < size_; ++r) {
      Lanes<double> largest = Lanes<double>::of([&](int lane) {
        return source_.magnitude.empty() || source_.node(slice, lane) == none
                   ? 0
                   : source_.magnitude[source_.node(slice, lane) * size_ + r];
      });
      Lanes<double> smallest = Lanes<double>::all(INFINITY);
      for (std::size_t step = 0, steps = first_[3]; step < steps; ++step) {
        for (int c = 0; c < size_; ++c) {
          const auto entries =
              Lanes<double>::load(&values_[step * step_values() + (r * size_ + c) * slice_lanes]);
          largest.raise_to_magnitude(entries);
          smallest.lower_to_magnitude(entries);
        }
      }
      for (int lane = 0; lane < slice_lanes; ++lane) {
        const auto own = static_cast<int>(std::bit_cast<std::int64_t>(largest[lane]) >> 52) - 1023;
        const int exponent = largest[lane] > 0 ? std::clamp(own, -1000, 1000) : 0;
        exponents[r * slice_lanes + lane] = static_cast<std::int16_t>(exponent);
        if (largest[lane] > 0) exponents_seen = joined(exponents_seen, {exponent, exponent});
        scales_[r * slice_lanes + lane] = power_of_two(-exponent);
        has_tiny |= smallest[lane] * power_of_two(-exponent) < FLT_MIN;
      }
    }
    return has_tiny;
  }

  void sum_rows(std::size_t slice) {
    for (std::size_t v = 0; v < step_values(); v += slice_lanes) {
      Lanes<double> sum{};
      for (std::size_t k = v; k < first_[3] * step_values(); k += step_values())
        sum += Lanes<double>::load(&values_[k]);
      (sum * Lanes<double>::load(&scales_[v / slice_lanes / size_ * slice_lanes]))
          .store(&piece_.row_sums.high[slice * step_values() + v]);
    }
  }

  void take_tiny_entries() {
    for (std::size_t k = 0; k < first_[3] * step_values(); ++k) {
      const auto lane = static_cast<int>(k % slice_lanes);
      const auto within = static_cast<int>(k % step_values() / slice_lanes);
      const int r = within / size_;
      if (values_[k] == 0 || std::abs(values_[k] * scales_[r * slice_lanes + lane]) >= FLT_MIN)
        continue;
      tiny.push_back(
          {columns_[lane] + r * slice_lanes,
           columns_[k / step_values() * slice_lanes + lane] + within % size_ * slice_lanes,
           std::exchange(values_[k], 0.0)});
    }
  }

  void split_steps(std::size_t begin, std::size_t end, SplitValues& out, std::size_t step) {
    const double* values = values_.data() + begin * step_values();
    float* high = out.high.data() + step * step_values();
    std::int32_t* low = out.low.data() + step * step_values();
    for (; begin < end; ++begin) {
      for (int v = 0; v < size_ * size_;
           ++v, values += slice_lanes, high += slice_lanes, low += slice_lanes)
        SplitValues::split(
            Lanes<double>::load(values) * Lanes<double>::load(&scales_[v / size_ * slice_lanes]),
            high, low);
    }
  }

  Source source_;
  SlicedMatrix::Piece& piece_;
  Size size_;
  Index origin_ = source_.slices.begin * source_.order.slice_length();
  RowPrefetcher fetch_{source_.a};
  std::array<Index, 4> first_{};  ///< each part's first step in the workspace, and the end
  Buffer<Index> columns_;
  Buffer<double> values_;
  std::array<double, capacity_of<Size> * slice_lanes> scales_;
};

SlicedMatrix::Piece make_piece(const Source& source, Indices start, std::int16_t* exponents) {
  SlicedMatrix::Piece piece;
  const Range slices = source.slices;
  const int size = source.order.block_size;
  const Index grain = std::max(256 / (size * size), 8);
  piece.start = start;
  const std::size_t lanes = std::size_t{slice_lanes} * start.back();
  piece.column.resize(std::size_t{slice_lanes} * *source.start(piece, lagged_part, slices.begin));
  piece.lagged_column.resize(lanes - piece.column.size());
  piece.value = SplitValues(lanes * size * size);
  piece.diagonal = SplitValues(std::size_t{slice_lanes} * slices.size() * size * size);
  if (source.magnitude.empty()) piece.row_sums.high.resize(piece.diagonal.high.size());

  std::mutex mutex;
  with_block_size(size, [&](auto fixed) {
    const auto write = [&](Range own) {
      SliceWriter writer(source, piece, fixed);
      for (Index s = own.begin; s < own.end; ++s) writer.write(slices.begin + s, exponents);
      const std::lock_guard lock(mutex);
      piece.tiny.insert(piece.tiny.end(), writer.tiny.begin(), writer.tiny.end());
      piece.exponents = joined(piece.exponents, writer.exponents_seen);
    };
    vectorized_ranges(slices.size(), write, grain);
  });
  std::ranges::sort(piece.tiny, {}, [](const Triplet& t) { return std::pair(t.row, t.column); });
  return piece;
}

}  // namespace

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

SlicedMatrix::SlicedMatrix(Csr a, std::shared_ptr<const SweepOrder> order, ConstVector magnitude)
    : order_(std::move(order)),
      pieces_(order_->stretches.size()),
      exponents_(order_->vector_length()),
      exponent_range_(Piece().exponents),
      nonzeros_(std::ssize(a.value)) {
  const Buffer<Index> place = order_->places();
  const CsrView view = a;
  DrainingBuffer columns(a.column);
  DrainingBuffer values(a.value);
  for (Index s = count_of(pieces_) - 1; s >= 0; --s) {
    const Stretch& stretch = order_->stretches[s];
    pieces_[s] = make_piece({view, *order_, place, magnitude, stretch.slices}, stretch.start,
                            exponents_.data());
    exponent_range_ = joined(exponent_range_, pieces_[s].exponents);
    const std::size_t left = a.start[stretch.nodes.begin];
    columns.keep_first(left);
    values.keep_first(left * a.block.area());
  }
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
          const Index column = piece.lagged_column[k - piece.column.size()];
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

Csr SlicedMatrix::to_csr() const {
  const int size = block_size();
  Csr a = csr_with_shape(order_->nodes, order_->nodes, {size, size});
  order_->for_each_node([&](Index node, Index place) {
    Index entries = 0;
    for_each_scaled_entry(place, [&](Part, Index, double) { ++entries; });
    a.start[node + 1] = entries / size;
  });
  a.allocate_from_row_lengths();
  order_->for_each_node([&](Index node, Index place) {
    for (int r = 0; r < size; ++r) {
      Offset k = a.start[node];
      int c = 0;
      for_each_entry(place + r * slice_lanes, [&](Index column, double value) {
        a.column[k] = order_->node_of(column);
        a.block_at(k)[r * size + c] = value;
        c = c + 1 == size ? 0 : c + 1;
        k += c == 0 ? 1 : 0;
      });
    }
  });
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

void SlicedMatrix::round_to_float() {
  for (Piece& piece : pieces_) {
    release(piece.value.low);
    release(piece.diagonal.low);
  }
}

double SlicedMatrix::bytes(bool in_float) const {
  std::size_t words = 0;
  for (const Piece& piece : pieces_) {
    words += piece.start.size() + piece.column.size() / 2 + piece.lagged_column.size() +
             (in_float ? 1 : 2) * (piece.value.high.size() + piece.diagonal.high.size());
  }
  return 4.0 * static_cast<double>(words);
}

}  // namespace acmg
