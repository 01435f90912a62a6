// The members of SlicedMatrix that pass over it. They are all one kernel.
#include "core/instructions.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/prefetch.hpp"
#include "linalg/sliced_matrix.hpp"

namespace acmg {
namespace {

/// A pass over one stretch. It holds copies of all that it reads, which its stores cannot alias.
template <class Real, class Fill, class Size>
class SliceKernel {
 public:
  struct Job {
    BasicPass<Real*> pass;
    const std::int16_t* unscaling;  ///< the exponents, to return to the matrix's own units; or null
    bool only_lagging;              ///< whether to pass over slices with no lagged couplings
    const Real* lagging_b;          ///< b for the slices that have some
  };

  SliceKernel(const Job& job, const SlicedMatrix::Piece& piece, Range slices, Size size)
      : job_(job),
        slices_(slices),
        size_(size),
        start_(piece.start.data()),
        column_(piece.column.data()),
        lagged_column_(piece.lagged_column.data()),
        first_lagged_step_(piece.column.size() / slice_lanes),
        value_(piece.value, in_double),
        diagonal_(piece.diagonal, in_double),
        weights_(job.pass.weights != nullptr ? *job.pass.weights : piece.diagonal, in_double) {}

  void run() const {
    const Index step = job_.pass.backward ? -1 : 1;
    for (Index s = step < 0 ? slices_.size() - 1 : 0; s >= 0 && s < slices_.size(); s += step) {
      const Index* const lagged = start_ + lagged_part * slices_.size() + s;
      const bool is_lagging = lagged[1] > lagged[0];
      if (job_.only_lagging && !is_lagging) continue;
      const Real* const b = is_lagging ? job_.lagging_b : job_.pass.b;
      for (Fill fill; fill.pass < Fill::passes; ++fill.pass) {
        // Gathers reach the lines of x in no order that the processor can foresee, but they lie
        // near the slice's own. Each pass asks for its share, since a burst would stall.
        const std::ptrdiff_t share = size_ * sizeof(Values);
        const std::ptrdiff_t own =
            (std::ptrdiff_t{Fill::passes} * (slices_.begin + s) + fill.pass) * share;
        for (std::ptrdiff_t line = own; line < own + share; line += 64) {
          prefetch(job_.pass.x, line + step * 32768 * Fill::width);
          if (Fill::width > 1 && b != nullptr) prefetch(b, line + step * 2048);
        }
        relax(fill, s, b);
      }
    }
  }

 private:
  static constexpr bool in_double = std::is_same_v<Real, double>;
  using Values = typename Fill::Values;
  using Sums = std::array<Values, capacity_of<Size>>;

  [[nodiscard]] std::size_t step_values() const { return std::size_t{slice_lanes} * size_ * size_; }
  [[nodiscard]] std::size_t place_of(Index s) const {
    return std::size_t{slice_lanes} * (slices_.begin + s) * size_;
  }

  void relax(Fill fill, Index s, const Real* b) const {
    const BasicPass<Real*>& pass = job_.pass;
    const auto at = [&](int r) { return fill.at(place_of(s) + r * slice_lanes); };
    Sums t;
    for (int r = 0; r < size_; ++r) t[r] = b != nullptr ? Values::load(b + at(r)) : Values::all(0);
    for (const Part part : {earlier_part, later_part}) {
      const Index* const start = start_ + part * slices_.size() + s;
      if ((pass.parts >> part & 1) != 0)
        subtract_steps(fill, start, column_ + std::size_t{slice_lanes} * *start,
                       pass.x + place_of(0) * Fill::width, t);
    }
    if (const Index* start = start_ + lagged_part * slices_.size() + s;
        (pass.parts >> lagged_part & 1) != 0)
      subtract_steps(fill, start, lagged_column_ + (*start - first_lagged_step_) * slice_lanes,
                     pass.x, t);
    if ((pass.parts >> diagonal_part & 1) != 0) {
      for (int c = 0; c < size_; ++c)
        subtract_column(fill, diagonal_, s, c, Values::load(pass.x + at(c)), t);
    }
    for (int r = 0; r < size_ && pass.t != nullptr; ++r) {
      Values stored = t[r];
      if (pass.b_of_t != nullptr) {
        stored -= Values::load(b + at(r));
        stored += Values::load(pass.b_of_t + at(r));
      }
      stored.store(pass.t + at(r));
    }

    for (int r = 0; r < size_; ++r) {
      Values result = t[r];
      if (pass.weights != nullptr) {
        const std::size_t first = (place_of(s) + r * slice_lanes) * size_;
        result = fill.of_rows(weights_, first) * t[0];
        for (int c = 1; c < size_; ++c)
          result += fill.of_rows(weights_, first + c * slice_lanes) * t[c];
      }
      result = result * Values::all(static_cast<Real>(pass.factor));
      if constexpr (in_double) {
        if (job_.unscaling != nullptr)
          result = result * fill.powers(job_.unscaling + place_of(s) + r * slice_lanes, 1);
      }
      if (pass.keep) result += Values::load(pass.out + at(r));
      result.store(pass.out + at(r));
    }
  }

  /// `column` is that of the first step, and counts from `x`.
  template <class Column>
  void subtract_steps(Fill fill, const Index* start, const Column* column, const Real* x,
                      Sums& t) const {
    for (std::size_t step = start[0], end = start[1]; step < end; ++step, column += slice_lanes) {
      // The gathers fill the processor's window, so it would not reach these lines in time.
      prefetch(column, ahead_);
      for (std::size_t v = 16 * fill.pass; v < step_values(); v += 16 * Fill::passes) {
        prefetch(value_.high + step * step_values() + v, ahead_);
        if constexpr (in_double) prefetch(value_.low, 4 * (step * step_values() + v) + ahead_);
      }
      for (int c = 0; c < size_; ++c)
        subtract_column(fill, value_, step, c,
                        fill.gather(x + c * slice_lanes * Fill::width, column), t);
    }
  }

  void subtract_column(Fill fill, SplitPointer values, std::size_t step, int c, const Values& x,
                       Sums& t) const {
    for (int r = 0; r < size_; ++r)
      t[r] -= fill.of_rows(values, step * step_values() + (r * size_ + c) * slice_lanes) * x;
  }

  Job job_;
  Range slices_;
  Size size_;
  const Index* start_;
  const std::uint16_t* column_;
  const Index* lagged_column_;
  std::size_t first_lagged_step_;
  SplitPointer value_;
  SplitPointer diagonal_;
  SplitPointer weights_;
  std::ptrdiff_t ahead_ = (job_.pass.backward ? -1 : 1) * (size_ > 1 ? 4096 : 1536);
};

}  // namespace

template <class Real>
void SlicedMatrix::run(const BasicPass<Real*>& pass, int width, bool unscale) const {
  const auto run_job = [&](const BasicPass<Real*>& job, bool only_lagging, const Real* lagging_b) {
    run_tasks(count_of(pieces_), [&](Index s) {
      with_block_size(block_size(), [&]<class Size>(Size size) {
        // As many rows of a batch as leave their sums in registers.
        constexpr int rows = std::bit_floor(std::max(24 / sizeof(Real) / capacity_of<Size>, 1UL));
        with_lanes<Real, rows>(width, [&]<class Fill>(Fill) {
          run_with(instruction_set(), [&] {
            const SliceKernel<Real, Fill, Size> kernel(
                {job, unscale ? exponents_.data() : nullptr, only_lagging, lagging_b}, pieces_[s],
                order_->stretches[s].slices, size);
            kernel.run();
          });
        });
      });
    });
  };
  constexpr unsigned lagged = 1 << lagged_part;
  if (pass.out != pass.x || (pass.parts & lagged) == 0) return run_job(pass, false, pass.b);

  run_job({.out = pass.t, .b = pass.b, .x = pass.x, .parts = lagged}, true, pass.b);
  BasicPass<Real*> rest = pass;
  rest.parts &= ~lagged;
  rest.t = nullptr;
  run_job(rest, false, pass.t);
}

void SlicedMatrix::run(const Pass& pass) const {
  pass.out->visit([&]<class Real>(Real* out) {
    const auto data = [](SlicedVector* v) { return v != nullptr ? v->data<Real>() : nullptr; };
    run<Real>({out, data(pass.b), data(pass.x), pass.parts, pass.weights, pass.factor, pass.keep,
               data(pass.t), data(pass.b_of_t), pass.backward},
              pass.out->width(), false);
  });
}

void SlicedMatrix::multiply(ConstVector in, Vector out, int width) const {
  // A pass writes to x only where that is its output.
  run<double>({.out = out.data(), .x = const_cast<double*>(in.data()), .factor = -1}, width, true);
  for (const Piece& piece : pieces_) {
    for (const Triplet& entry : piece.tiny) {
      for (std::size_t v = 0, w = width; v < w; ++v)
        out[entry.row * w + v] += entry.value * in[entry.column * w + v];
    }
  }
}

}  // namespace acmg
