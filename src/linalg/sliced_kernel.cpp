// The members of SlicedMatrix that pass over it. They are all one kernel.
#include "core/instructions.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/prefetch.hpp"
#include "linalg/sliced_matrix.hpp"

namespace acmg {
namespace {

/// What a pass does, above the bits of its parts.
enum Form : unsigned {
  has_b = 1 << 4,
  has_weights = 1 << 5,
  has_factor = 1 << 6,
  keeps_x = 1 << 7,
  stores_t = 1 << 8,
  swaps_b = 1 << 9,
  runs_backward = 1 << 10,
  unscales = 1 << 11,          ///< returns to the matrix's own units
  takes_differences = 1 << 12  ///< sum_j a_ij (x_j - x_i) + (sum_j a_ij) x_i
};

/// A short row takes fewer instructions than the tests of its form would, so the passes of the
/// default cycle are compiled apart.
constexpr unsigned first_sweep = 1 << earlier_part | has_b | has_weights | stores_t;
constexpr unsigned first_residual = (all_parts & ~(1 << earlier_part)) | has_b;
constexpr unsigned last_sweep = all_parts | has_b | has_weights | keeps_x | runs_backward;
constexpr unsigned float_product = all_parts | has_factor | unscales | takes_differences;

/// A pass over one stretch. It holds copies of all that it reads, which its stores cannot alias.
template <class Real, class Fill, class Size, class FormBits>
class SliceKernel {
 public:
  SliceKernel(const SlicedMatrix& a, const BasicPass<Real*>& pass, FormBits form,
              const SlicedMatrix::Piece& piece, Range slices, Size size)
      : pass_(pass),
        form_(form),
        slices_(slices),
        size_(size),
        start_(piece.start.data()),
        column_(piece.columns->own.data()),
        lagged_column_(piece.columns->lagged.data()),
        first_lagged_step_(piece.columns->own.size() / slice_lanes),
        value_(piece.value, in_double),
        diagonal_(does(takes_differences) ? piece.row_sums : piece.diagonal, in_double),
        weights_(does(has_weights) ? *pass.weights : piece.diagonal, in_double),
        exponents_(a.exponents().data()),
        unit_exponent_(in_double ? 0 : a.float_unit_exponent()) {}

  void run() const {
    const std::ptrdiff_t step = does(runs_backward) ? -1 : 1;
    const std::size_t origin = place_of(0) * Fill::width;
    const Real* const earlier = (pass_.sweep && step > 0 ? pass_.out : pass_.x) + origin;
    const Real* const later = (pass_.sweep && step < 0 ? pass_.out : pass_.x) + origin;
    for (std::size_t count = slices_.size(), s = step < 0 ? count - 1 : 0; s < count; s += step) {
      for (Fill fill; fill.pass < Fill::passes; ++fill.pass) {
        // Gathers reach the lines of x in no order that the processor can foresee, but they lie
        // near the slice's own. Each pass asks for its share, since a burst would stall.
        const std::ptrdiff_t share = size_ * sizeof(Values);
        const std::ptrdiff_t own = (Fill::passes * (slices_.begin + s) + fill.pass) * share;
        for (std::ptrdiff_t line = 0; line < share; line += 64) {
          prefetch(pass_.x, own + line + step * 32768 * Fill::width);
          prefetch(pass_.out, own + line + step * 2048);
          if (does(has_b)) prefetch(pass_.b, own + line + step * 2048);
        }
        if (does(has_weights) && size_ == 1) prefetch(weights_.high + place_of(s), step * 1024);
        finish(fill, s, subtract_parts(fill, s, earlier, later));
      }
    }
  }

 private:
  static constexpr bool in_double = std::is_same_v<Real, double>;
  using Values = typename Fill::Values;
  using Sums = std::array<Values, capacity_of<Size>>;

  [[nodiscard]] bool does(unsigned bit) const { return (form_ & bit) != 0; }
  [[nodiscard]] static constexpr bool by_differences() {
    return std::is_same_v<FormBits, Fixed<float_product>>;
  }
  [[nodiscard]] std::size_t step_values() const { return std::size_t{slice_lanes} * size_ * size_; }
  [[nodiscard]] std::size_t place_of(std::size_t s, int component = 0) const {
    return slice_lanes * ((slices_.begin + s) * size_ + component);
  }

  Sums subtract_parts(Fill fill, std::size_t s, const Real* earlier, const Real* later) const {
    Sums t;
    for (int r = 0; r < size_; ++r)
      t[r] = does(has_b) ? Values::load(pass_.b + fill.at(place_of(s, r))) : Values::all(0);
    const Real* const own = pass_.x + fill.at(place_of(s));
    const auto subtract_part = [&](Part part, auto* columns, std::size_t first, const Real* x) {
      const Index* const start = start_ + std::size_t{1} * part * slices_.size() + s;
      // The steps go the way that the slices do, or the processor would fetch the wrong lines.
      const int back = does(runs_backward) ? 1 : 0;
      const std::ptrdiff_t way = 1 - 2 * back;
      const std::ptrdiff_t ahead = way * (size_ > 1 ? 4096 : 2048);
      for (std::ptrdiff_t step = start[back] - back, end = start[1 - back] - back; step != end;
           step += way) {
        const auto* const column = columns + (step - first) * slice_lanes;
        // The gathers fill the processor's window, so it would not reach these lines in time.
        prefetch(column, ahead / 2);
        for (std::size_t v = 16 * fill.pass; v < step_values(); v += 16 * Fill::passes) {
          prefetch(value_.high + step * step_values() + v, ahead);
          if constexpr (in_double) prefetch(value_.low, 4 * (step * step_values() + v) + ahead);
        }
        for (int c = 0; c < size_; ++c) {
          Values other = fill.gather(x + c * slice_lanes * Fill::width, column);
          if constexpr (by_differences())
            other -= Values::load(own + c * slice_lanes * Fill::width);
          subtract_column(fill, value_, step, c, other, t);
        }
      }
    };
    for (int c = 0; c < size_ && does(1 << diagonal_part); ++c)
      subtract_column(fill, diagonal_, s, c, Values::load(own + c * slice_lanes * Fill::width), t);
    if (does(1 << earlier_part)) subtract_part(earlier_part, column_, 0, earlier);
    if (does(1 << lagged_part))
      subtract_part(lagged_part, lagged_column_, first_lagged_step_, pass_.x);
    if (does(1 << later_part)) subtract_part(later_part, column_, 0, later);
    return t;
  }

  void subtract_column(Fill fill, SplitPointer values, std::size_t step, int c, const Values& x,
                       Sums& t) const {
    for (int r = 0; r < size_; ++r)
      t[r] -= fill.of_rows(values, step * step_values() + (r * size_ + c) * slice_lanes) * x;
  }

  void finish(Fill fill, std::size_t s, const Sums& t) const {
    for (int r = 0; r < size_; ++r) {
      const std::size_t at = fill.at(place_of(s, r));
      Values result = t[r];
      if (does(swaps_b)) {
        result -= Values::load(pass_.b + at);
        result += Values::load(pass_.b_of_t + at);
      }
      if (does(stores_t)) result.store(pass_.t + at);
      result = does(has_weights) ? fill.of_rows(weights_, place_of(s, r) * size_) * t[0] : t[r];
      for (int c = 1; c < size_ && does(has_weights); ++c)
        result += fill.of_rows(weights_, place_of(s, r) * size_ + c * slice_lanes) * t[c];
      if (does(has_factor)) result = result * Values::all(static_cast<Real>(pass_.factor));
      if ((in_double || by_differences()) && does(unscales))
        result = result * fill.powers(exponents_ + place_of(s, r), 1, unit_exponent_);
      if (does(keeps_x)) result += Values::load(pass_.x + at);
      result.store(pass_.out + at);
    }
  }

  BasicPass<Real*> pass_;
  FormBits form_;
  Range slices_;
  Size size_;
  const Index* start_;
  const std::uint16_t* column_;
  const Index* lagged_column_;
  std::size_t first_lagged_step_;
  SplitPointer value_;
  SplitPointer diagonal_;
  SplitPointer weights_;
  const std::int16_t* exponents_;
  int unit_exponent_;
};

template <class Fill, class Size, class Body>
void with_form(unsigned form, const Body& body) {
  constexpr bool in_float = sizeof(typename Fill::Values{}[0]) == sizeof(float);
  if constexpr (in_float && std::is_same_v<Size, Fixed<1>>) {
    if (form == first_sweep) return body(Fixed<first_sweep>{});
    if (form == first_residual) return body(Fixed<first_residual>{});
    if (form == last_sweep) return body(Fixed<last_sweep>{});
  }
  if constexpr (in_float) {
    if (form == float_product) return body(Fixed<float_product>{});
  }
  body(form);
}

}  // namespace

template <class Real>
void SlicedMatrix::run(const BasicPass<Real*>& pass, int width, unsigned form) const {
  const auto bit = [](bool is_set, Form which) { return is_set ? which : 0U; };
  form |= pass.parts | bit(pass.b, has_b) | bit(pass.weights, has_weights) |
          bit(pass.factor != 1, has_factor) | bit(pass.keep, keeps_x) | bit(pass.t, stores_t) |
          bit(pass.b_of_t, swaps_b) | bit(pass.backward, runs_backward);
  run_tasks(count_of(pieces_), [&](Index s) {
    with_block_size(block_size(), [&]<class Size>(Size size) {
      // As many rows of a batch as leave their sums in registers.
      constexpr int rows = std::bit_floor(std::max(24 / sizeof(Real) / capacity_of<Size>, 1UL));
      with_lanes<Real, rows>(width, [&]<class Fill>(Fill) {
        with_form<Fill, Size>(form, [&]<class FormBits>(FormBits bits) {
          run_with(instruction_set(), [&] {
            SliceKernel<Real, Fill, Size, FormBits>(*this, pass, bits, pieces_[s],
                                                    order_->stretches[s].slices, size)
                .run();
          });
        });
      });
    });
  });
}

void SlicedMatrix::run(const Pass& pass) const {
  pass.out->visit([&]<class Real>(Real* out) {
    const auto data = [](SlicedVector* v) { return v != nullptr ? v->data<Real>() : nullptr; };
    run<Real>({out, data(pass.b), data(pass.x), pass.parts, pass.weights, pass.factor, pass.keep,
               data(pass.t), data(pass.b_of_t), pass.sweep, pass.backward},
              pass.out->width(), 0);
  });
}

// A pass writes to x only where that is its output.

void SlicedMatrix::multiply(ConstVector in, Vector out) const {
  const std::size_t width = order_->width_of(in);
  run<double>({.out = out.data(), .x = const_cast<double*>(in.data()), .factor = -1},
              order_->width_of(in), unscales);
  for (const Piece& piece : pieces_) {
    for (const Triplet& entry : piece.tiny) {
      for (std::size_t v = 0; v < width; ++v)
        out[entry.row * width + v] += entry.value * in[entry.column * width + v];
    }
  }
}

void SlicedMatrix::apply(const Buffer<float>& in, Buffer<float>& out) {
  run<float>({.out = out.data(), .x = const_cast<float*>(in.data()), .factor = -1},
             order_->width_of(in), unscales | takes_differences);
}

}  // namespace acmg
