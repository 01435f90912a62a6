// The members of SlicedMatrix that make it from compressed rows.
#include <atomic>
#include <mutex>

#include "core/instructions.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/slice_sources.hpp"

namespace acmg {
namespace {

Range joined(Range a, Range b) {
  return {std::min(a.begin, b.begin), std::max(a.end, b.end)};
}

Range exponents_of(std::span<const SlicedMatrix::Piece> pieces) {
  Range all = SlicedMatrix::Piece().exponents;
  for (const SlicedMatrix::Piece& piece : pieces) all = joined(all, piece.exponents);
  return all;
}

/// Calls make(count - 1), ..., make(0). Where there are many, each thread takes whole ones, so that
/// none waits while another gets its memory; else the threads share each.
void from_the_last(Index count, FunctionRef<void(Index)> make) {
  std::atomic<Index> left = count;
  run_tasks(count >= 6 * thread_count() ? thread_count() : 1, [&](Index) {
    for (Index s = --left; s >= 0; s = --left) make(s);
  });
}

/// Writes slices. Their rows are first interleaved as they are, and then scaled and split eight at
/// a time.
template <class Size>
class SliceWriter {
 public:
  SliceWriter(const SweepOrder& order, Range slices, ConstVector magnitude,
              SlicedMatrix::Piece& piece, Size size)
      : order_(order), slices_(slices), magnitude_(magnitude), piece_(piece), size_(size) {}

  std::vector<Triplet> tiny;  ///< both of the slices written so far, as in a Piece
  Range exponents_seen = SlicedMatrix::Piece().exponents;

  void write(Index slice, const auto& source, std::int16_t* exponents) {
    make_room(slice);
    source.interleave(slice, size_, work_);
    const bool has_tiny =
        choose_scales(slice, exponents + std::size_t{slice_lanes} * slice * size_);
    if (has_tiny) take_tiny_entries();
    if (magnitude_.empty()) sum_rows(slice - slices_.begin);
    split_steps(0, 1, piece_.diagonal, slice - slices_.begin);
    for (int part = 0; part < 3; ++part) {
      const std::size_t step = *start(part, slice);
      if (!source.knows_columns) write_columns(part, step);
      split_steps(work_.first[part], work_.first[part + 1], piece_.value, step);
    }
  }

 private:
  [[nodiscard]] std::size_t step_values() const { return std::size_t{slice_lanes} * size_ * size_; }

  [[nodiscard]] const Index* start(int part, Index slice) const {
    return &piece_.start[part * slices_.size() + slice - slices_.begin];
  }

  void write_columns(int part, std::size_t step) {
    const Index* const columns = work_.columns.data() + work_.first[part] * slice_lanes;
    const std::size_t count =
        std::size_t{slice_lanes} * (work_.first[part + 1] - work_.first[part]);
    if (part == lagged_part) {
      std::copy_n(
          columns, count,
          piece_.columns->lagged.data() + (step * slice_lanes - piece_.columns->own.size()));
    } else {
      std::uint16_t* const out = piece_.columns->own.data() + step * slice_lanes;
      for (std::size_t k = 0; k < count; k += slice_lanes) {
        using Narrow = LanesOf<std::uint16_t, slice_lanes>::Type;
        const auto places =
            *reinterpret_cast<const LanesOf<Index, slice_lanes>::Type*>(columns + k);
        *reinterpret_cast<Narrow*>(out + k) = __builtin_convertvector(places - origin_, Narrow);
      }
    }
  }

  void make_room(Index slice) {
    work_.first[0] = 1;
    for (int part = 0; part < 3; ++part) {
      const Index* const steps = start(part, slice);
      work_.first[part + 1] = work_.first[part] + steps[1] - steps[0];
      for (std::size_t k = steps[0] * step_values(); k < steps[1] * step_values(); k += 16) {
        prefetch(piece_.value.high.data() + k, 64);
        prefetch(piece_.value.low.data() + k, 64);
      }
    }
    const std::size_t steps = work_.first[3];
    if (work_.columns.size() > steps * slice_lanes) return;
    work_.columns.resize(2 * steps * slice_lanes);
    work_.values.resize(2 * steps * step_values());
  }

  /// Returns whether any entry will be too small.
  bool choose_scales(Index slice, std::int16_t* exponents) {
    bool has_tiny = false;
    for (int r = 0; r < size_; ++r) {
      Lanes<double> largest = Lanes<double>::of([&](int lane) {
        return magnitude_.empty() || order_.node_at[slice * slice_lanes + lane] == none
                   ? 0
                   : magnitude_[order_.node_at[slice * slice_lanes + lane] * size_ + r];
      });
      Lanes<double> smallest = Lanes<double>::all(INFINITY);
      for (std::size_t step = 0, steps = work_.first[3]; step < steps; ++step) {
        for (int c = 0; c < size_; ++c) {
          const auto entries = Lanes<double>::load(
              &work_.values[step * step_values() + (r * size_ + c) * slice_lanes]);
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
      for (std::size_t k = v; k < work_.first[3] * step_values(); k += step_values())
        sum += Lanes<double>::load(&work_.values[k]);
      (sum * Lanes<double>::load(&scales_[v / slice_lanes / size_ * slice_lanes]))
          .store(&piece_.row_sums.high[slice * step_values() + v]);
    }
  }

  void take_tiny_entries() {
    for (std::size_t k = 0; k < work_.first[3] * step_values(); ++k) {
      const auto lane = static_cast<int>(k % slice_lanes);
      const auto within = static_cast<int>(k % step_values() / slice_lanes);
      const int r = within / size_;
      if (work_.values[k] == 0 ||
          std::abs(work_.values[k] * scales_[r * slice_lanes + lane]) >= FLT_MIN)
        continue;
      tiny.push_back(
          {work_.columns[lane] + r * slice_lanes,
           work_.columns[k / step_values() * slice_lanes + lane] + within % size_ * slice_lanes,
           std::exchange(work_.values[k], 0.0)});
    }
  }

  void split_steps(std::size_t begin, std::size_t end, SplitValues& out, std::size_t step) {
    const double* values = work_.values.data() + begin * step_values();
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

  const SweepOrder& order_;
  Range slices_;
  ConstVector magnitude_;
  SlicedMatrix::Piece& piece_;
  Size size_;
  Index origin_ = slices_.begin * order_.slice_length();
  Interleaved work_;
  std::array<double, capacity_of<Size> * slice_lanes> scales_;
};

}  // namespace

SlicedMatrix::SlicedMatrix(std::shared_ptr<const SweepOrder> order, std::int64_t nonzeros)
    : order_(std::move(order)),
      storage_(std::make_shared<std::vector<Piece>>(order_->stretches.size())),
      pieces_(*storage_),
      exponents_(order_->vector_length()),
      exponent_range_(Piece().exponents),
      nonzeros_(nonzeros) {}

template <class MakeSource>
void SlicedMatrix::make_piece(Index s, ConstVector magnitude, const MakeSource& make_source) {
  Piece& piece = pieces_[s];
  const Range slices = order_->stretches[s].slices;
  const std::size_t area = std::size_t{1} * block_size() * block_size();
  piece.start = order_->stretches[s].start;
  const std::size_t lanes = std::size_t{slice_lanes} * piece.start.back();
  if (!piece.columns) {
    const std::size_t own = std::size_t{slice_lanes} * piece.start[lagged_part * slices.size()];
    piece.columns =
        std::make_shared<Columns>(Columns{Buffer<std::uint16_t>(own), Buffer<Index>(lanes - own)});
  }
  piece.value = SplitValues(lanes * area);
  piece.diagonal = SplitValues(slice_lanes * area * slices.size());
  if (magnitude.empty()) piece.row_sums.high.resize(piece.diagonal.high.size());

  std::mutex mutex;
  with_block_size(block_size(), [&](auto size) {
    const auto write = [&](Range own) {
      const auto source = make_source(slices);
      SliceWriter writer(*order_, slices, magnitude, piece, size);
      for (Index k = own.begin; k < own.end; ++k)
        writer.write(slices.begin + k, source, exponents_.data());
      const std::lock_guard lock(mutex);
      piece.tiny.insert(piece.tiny.end(), writer.tiny.begin(), writer.tiny.end());
      piece.exponents = joined(piece.exponents, writer.exponents_seen);
    };
    const std::size_t values_a_slice = lanes * area / slices.size() + 1;
    vectorized_ranges(slices.size(), write,
                      static_cast<Index>(std::max<std::size_t>(16384 / values_a_slice, 8)));
  });
  std::ranges::sort(piece.tiny, {}, [](const Triplet& t) { return std::pair(t.row, t.column); });
}

SlicedMatrix::SlicedMatrix(Csr a, std::shared_ptr<const SweepOrder> order, ConstVector magnitude)
    : SlicedMatrix(std::move(order), std::ssize(a.value)) {
  const Buffer<Index> place = order_->places();
  const CsrView view = a;
  DrainingBuffer columns(a.column);
  DrainingBuffer values(a.value);
  std::mutex mutex;
  std::vector<bool> is_made(pieces_.size());
  Index needed = count_of(pieces_);
  from_the_last(needed, [&](Index s) {
    make_piece(s, magnitude, [&](Range slices) { return LevelRows(view, *order_, place, slices); });
    const std::lock_guard lock(mutex);
    for (is_made[s] = true; needed > 0 && is_made[needed - 1];) {
      const std::size_t left = a.start[order_->stretches[--needed].nodes.begin];
      columns.keep_first(left);
      values.keep_first(left * a.block.area());
    }
  });
  exponent_range_ = exponents_of(pieces_);
}

SlicedMatrix::SlicedMatrix(const SlicedMatrix& like, const NewValues& values)
    : SlicedMatrix(like.order_, like.nonzeros_) {
  PerThread<Buffer<Index>> workspaces;
  from_the_last(count_of(pieces_), [&](Index s) {
    pieces_[s].columns = like.pieces_[s].columns;
    make_piece(s, {}, [&](Range slices) {
      return CallersRows(values, like.pieces_[s], slices, workspaces.local());
    });
  });
  exponent_range_ = exponents_of(pieces_);
}

}  // namespace acmg
