#include "linalg/sliced_matrix.hpp"

#include <bit>
#include <cstring>

#include "core/instructions.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/lanes.hpp"
#include "linalg/prefetch.hpp"

namespace acmg {
namespace {

/// Sweeps slices of blocks that are Height x Width.
template <class Real, class Height, class Width>
class SliceKernel {
 public:
  SliceKernel(const Sweep<Real>& sweep, Height height, Width width)
      : sweep_(sweep), height_(height), width_(width) {}

  /// The lanes of a vector register are the rows of the slice.
  void single(Index slice) const {
    const std::size_t at = static_cast<std::size_t>(slice) * height_ * slice_lanes;
    Lanes sum[capacity_of<Height>];
    begin(sum, at, slice_lanes);
    for_each_step(slice, [&](const Index* column, const Real* value) {
      // On current processors eight loads are no slower than a gather instruction. Reading the
      // columns in pairs leaves more of the load ports to them.
      std::array<std::uint64_t, slice_lanes / 2> pair;
      std::memcpy(pair.data(), column, sizeof pair);
      const auto even = [&](int p) { return static_cast<std::uint32_t>(pair[p] >> even_shift); };
      const auto odd = [&](int p) { return static_cast<std::uint32_t>(pair[p] >> odd_shift); };
      for (int c = 0; c < width_; ++c) {
        const Real* x = sweep_.x + c * slice_lanes;
        const Lanes gathered{x[even(0)], x[odd(0)], x[even(1)], x[odd(1)],
                             x[even(2)], x[odd(2)], x[even(3)], x[odd(3)]};
        for (int r = 0; r < height_; ++r) {
          sum[r] -= lanes_at(value + (r * width_ + c) * slice_lanes) * gathered;
        }
      }
    });
    finish(sum, at, slice_lanes);
  }

  /// The lanes of a vector register are the right-hand sides.
  void batch(Index slice) const {
    constexpr int component_stride = slice_lanes * batch_width;
    const std::size_t at = static_cast<std::size_t>(slice) * height_ * component_stride;
    Lanes sum[slice_lanes][capacity_of<Height>];
    for (int lane = 0; lane < slice_lanes; ++lane) {
      begin(sum[lane], at + lane * batch_width, component_stride);
    }
    for_each_step(slice, [&](const Index* column, const Real* value) {
      for (int lane = 0; lane < slice_lanes; ++lane) {
        const Real* x = sweep_.x + static_cast<std::size_t>(column[lane]) * batch_width;
        for (int r = 0; r < height_; ++r) {
          for (int c = 0; c < width_; ++c) {
            sum[lane][r] -=
                value[(r * width_ + c) * slice_lanes + lane] * lanes_at(x + c * component_stride);
          }
        }
      }
    });
    for (int lane = 0; lane < slice_lanes; ++lane) {
      finish(sum[lane], at + lane * batch_width, component_stride);
    }
  }

 private:
  static_assert(slice_lanes == 8 && batch_width == 8);
  using Lanes = typename LanesOf<Real, slice_lanes>::Type;
  static constexpr int even_shift = std::endian::native == std::endian::little ? 0 : 32;
  static constexpr int odd_shift = 32 - even_shift;

  static const Lanes& lanes_at(const Real* values) {
    return *reinterpret_cast<const Lanes*>(values);
  }

  void begin(Lanes* sum, std::size_t at, int stride) const {
    for (int r = 0; r < height_; ++r) {
      sum[r] = Lanes{};
      if (sweep_.b != nullptr) sum[r] = lanes_at(sweep_.b + at + r * stride);
    }
  }

  void finish(const Lanes* sum, std::size_t at, int stride) const {
    for (int r = 0; r < height_; ++r) {
      *reinterpret_cast<Lanes*>(sweep_.out + at + r * stride) = sum[r];
      if (sweep_.copy != nullptr) *reinterpret_cast<Lanes*>(sweep_.copy + at + r * stride) = sum[r];
    }
  }

  template <class Step>
  void for_each_step(Index slice, const Step& step) const {
    const std::size_t step_values = static_cast<std::size_t>(height_) * width_ * slice_lanes;
    for (Index part = sweep_.parts.begin; part < sweep_.parts.end; ++part) {
      const Index* const start = start_ + part * slices_ + slice;
      for (std::size_t k = start[0], end = start[1]; k < end; ++k) {
        const Index* column = column_ + k * slice_lanes;
        const Real* value = value_ + k * step_values;
        // The gathers fill the processor's window, so it would not reach these lines in time.
        prefetch(column, ahead_);
        for (std::size_t v = 0; v < step_values; v += 64 / sizeof(Real))
          prefetch(value + v, ahead_);
        step(column, value);
      }
    }
  }

  Sweep<Real> sweep_;
  Height height_;
  Width width_;
  // Copies, which the stores of a sweep cannot alias.
  std::size_t slices_ = sweep_.matrix->slices;
  const Index* start_ = sweep_.matrix->start.data();
  const Index* column_ = sweep_.matrix->column.data();
  const Real* value_ = sweep_.matrix->value.data();
  std::intptr_t ahead_ = (sweep_.backward ? -1 : 1) * (height_ * width_ > 1 ? 4096 : 1536);
};

/// Gathers reach the lines of x in no order that the processor can foresee, but a slice's columns
/// lie near the same fraction of x as the slice is of all slices. This keeps a lead on that place.
template <class Real>
class VectorFetcher {
 public:
  VectorFetcher(const Sweep<Real>& sweep, Index slices, int width, Index first_slice)
      : base_(sweep.fetch),
        bytes_per_slice_(sweep.fetch == nullptr ? 0
                                                : std::int64_t{256} * sweep.matrix->width * width *
                                                      sizeof(Real) / slices),
        sign_(sweep.backward ? -1 : 1),
        lead_(sweep.fetch == nullptr ? 0 : 32768 * width),
        next_(sign_ * place_of(first_slice)) {}

  [[gnu::always_inline]] void reach(Index slice) {
    for (const std::int64_t end = sign_ * place_of(slice) + lead_; next_ < end; next_ += 64)
      prefetch(base_, sign_ * next_);
  }

 private:
  [[nodiscard]] std::int64_t place_of(Index slice) const { return slice * bytes_per_slice_ >> 8; }

  const Real* base_;
  std::int64_t bytes_per_slice_;  ///< times 256
  std::int64_t sign_;
  std::int64_t lead_;
  std::int64_t next_;
};

}  // namespace

template <class Real>
void run_sweep(const Sweep<Real>& sweep, const SweepOrder& rows, int width) {
  const InstructionSet set = instruction_set();
  const BlockShape block = sweep.matrix->block;
  run_tasks(count_of(rows.stretches), [&](Index s) {
    const Range slices = rows.stretches[s];
    const Index first = sweep.backward ? slices.end - 1 : slices.begin;
    const Index step = sweep.backward ? -1 : 1;
    with_block_shape(block.height, block.width, [&](auto block_height, auto block_width) {
      run_with(set, [&] {
        const SliceKernel kernel(sweep, block_height, block_width);
        VectorFetcher fetcher(sweep, rows.slices(), width, first);
        for (Index i = first; slices.contains(i); i += step) {
          fetcher.reach(i);
          width == 1 ? kernel.single(i) : kernel.batch(i);
        }
      });
    });
  });
}

template void run_sweep(const Sweep<float>&, const SweepOrder&, int);
template void run_sweep(const Sweep<double>&, const SweepOrder&, int);

}  // namespace acmg
