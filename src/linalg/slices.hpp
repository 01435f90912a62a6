// What sliced matrices and transfers are made of. Sliced ELLPACK (SELL) storage interleaves the
// rows of a slice: a step holds one entry of each, and shorter rows are padded.
#pragma once

#include <bit>
#include <cfloat>
#include <cmath>
#include <cstring>
#include <variant>

#include "linalg/lanes.hpp"
#include "linalg/sweep_order.hpp"

namespace acmg {

/// Doubles of the range of a float, each held as the nearest float and the difference between the
/// bits of the two. A cycle in float reads only the first array.
struct SplitValues {
  Buffer<float> high;
  Buffer<std::int32_t> low;  ///< empty once it is no longer needed

  SplitValues() = default;
  explicit SplitValues(std::size_t count) : high(count), low(count) {}

  /// What is below the range becomes a zero, which spares the kernels slow subnormal numbers.
  void set(std::size_t k, double value) {
    const double kept = std::abs(value) >= FLT_MIN ? value : value * 0;
    high[k] = static_cast<float>(kept);
    low[k] = static_cast<std::int32_t>(std::bit_cast<std::int64_t>(kept) -
                                       std::bit_cast<std::int64_t>(double{high[k]}));
  }
  double operator[](std::size_t k) const {
    return std::bit_cast<double>(std::bit_cast<std::int64_t>(double{high[k]}) +
                                 (low.empty() ? 0 : low[k]));
  }
  /// As set, for eight values that are zero or within the range.
  static void split(const Lanes<double>& values, float* high, std::int32_t* low) {
    using Bits = LanesOf<std::int64_t, 4>::Type;
    using Words = LanesOf<std::int32_t, 4>::Type;
    values.store(high);
    const Lanes<double> rounded = Lanes<double>::load(high);
    for (int p = 0; p < 2; ++p) {
      *reinterpret_cast<Words*>(low + 4 * p) = __builtin_convertvector(
          reinterpret_cast<Bits>(values.part[p]) - reinterpret_cast<Bits>(rounded.part[p]), Words);
    }
  }
};

/// The arrays of SplitValues, as a kernel holds them.
struct SplitPointer {
  const float* high;
  const std::int32_t* low;  ///< null to read floats alone

  SplitPointer(const SplitValues& values, bool whole)
      : high(values.high.data()), low(whole && !values.low.empty() ? values.low.data() : nullptr) {}

  template <class Real, int Count>
  [[nodiscard]] Lanes<Real, Count> load(std::size_t k) const {
    auto lanes = Lanes<Real, Count>::load(high + k);
    if constexpr (std::is_same_v<Real, double>) {
      using Bits = typename LanesOf<std::int64_t, 4>::Type;
      for (int p = 0; p < Count / 4 && low != nullptr; ++p, k += 4) {
        lanes.part[p] =
            reinterpret_cast<Lanes<double>::Part>(reinterpret_cast<Bits>(lanes.part[p]) +
                                                  Bits{low[k], low[k + 1], low[k + 2], low[k + 3]});
      }
    }
    return lanes;
  }
};

/// For the exponents of normal doubles.
inline double power_of_two(int exponent) {
  return std::bit_cast<double>(std::int64_t{1023 + exponent} << 52);
}

/// How a kernel fills its lanes for one vector: with the rows of a slice. Offsets into matrices are
/// those of a slice's first lane, and places in vectors too.
template <class Real>
struct RowsAsLanes {
  static constexpr int width = 1;
  static constexpr int passes = 1;  ///< over a slice
  using Values = Lanes<Real>;
  int pass = 0;

  template <class T>
  Lanes<Real> of_rows(const T* values) const {
    return Lanes<Real>::load(values);
  }
  [[nodiscard]] Lanes<Real> of_rows(SplitPointer values, std::size_t k) const {
    return values.load<Real, slice_lanes>(k);
  }

  /// 2^(sign e + shift) for each row's exponent e; in float, no further out than a normal number.
  [[nodiscard]] Values powers(const std::int16_t* exponents, int sign, int shift = 0) const {
    using Part = typename Values::Part;
    Values lanes;
    for (int p = 0; p < Values::parts; ++p) {
      const std::int16_t* e = exponents + 4 * p;
      if constexpr (std::is_same_v<Real, double>) {
        const LanesOf<std::int64_t, 4>::Type bits{e[0], e[1], e[2], e[3]};
        lanes.part[p] = reinterpret_cast<Part>((1023 + shift + (sign > 0 ? bits : -bits)) << 52);
      } else {
        LanesOf<std::int32_t, 8>::Type bits{e[0], e[1], e[2], e[3], e[4], e[5], e[6], e[7]};
        bits = 127 + shift + (sign > 0 ? bits : -bits);
        bits = bits < 1 ? 1 : bits;
        lanes.part[p] = reinterpret_cast<Part>((bits > 254 ? 254 : bits) << 23);
      }
    }
    return lanes;
  }

  [[nodiscard]] std::size_t at(std::size_t place) const { return place; }

  /// On current processors eight loads are no slower than a gather instruction. Reading the
  /// columns in pairs leaves more of the load ports to them.
  template <class Column>
  Lanes<Real> gather(const Real* x, const Column* column) const {
    using Pair = std::conditional_t<sizeof(Column) == 2, std::uint32_t, std::uint64_t>;
    std::array<Pair, slice_lanes / 2> pairs;
    std::memcpy(pairs.data(), column, sizeof pairs);
    constexpr int upper = std::endian::native == std::endian::little ? 1 : 0;
    return Lanes<Real>::of([&](int lane) {
      return x[static_cast<std::make_unsigned_t<Column>>(
          pairs[lane / 2] >> (lane % 2 == upper ? 8 * sizeof(Column) : 0))];
    });
  }
};

/// The same for a batch, whose vectors fill the lanes, for `Rows` rows of the slice at a time.
template <class Real, int Rows = 1>
struct BatchAsLanes {
  static_assert(slice_lanes == 8 && batch_width == 8);
  static constexpr int width = batch_width;
  static constexpr int passes = slice_lanes / Rows;
  using Values = Lanes<Real, Rows * width>;
  int pass = 0;

  template <class T>
  Values of_rows(const T* values) const {
    return Values::of([rows = values + pass * Rows](int lane) { return rows[lane / width]; });
  }
  [[nodiscard]] Values of_rows(SplitPointer values, std::size_t k) const {
    if (std::is_same_v<Real, float> || values.low == nullptr) return of_rows(values.high + k);
    // Four are joined more quickly than one.
    const unsigned first = pass * Rows;
    std::array<double, 4> joined;
    values.load<double, 4>(k + first / 4 * 4).store(joined.data());
    return Values::of([&](int lane) { return joined[first % 4 + lane / width]; });
  }
  [[nodiscard]] Values powers(const std::int16_t* exponents, int sign, int shift = 0) const {
    if constexpr (std::is_same_v<Real, double> && Rows == 1)
      return Values::all(power_of_two(sign * exponents[pass] + shift));
    std::array<Real, slice_lanes> of_slice;
    RowsAsLanes<Real>().powers(exponents, sign, shift).store(of_slice.data());
    return of_rows(of_slice.data());
  }
  [[nodiscard]] std::size_t at(std::size_t place) const { return (place + pass * Rows) * width; }

  template <class Column>
  Values gather(const Real* x, const Column* column) const {
    Values lanes;
    for (int p = 0, parts = Values::parts / Rows; p < Values::parts; ++p) {
      lanes.part[p] = reinterpret_cast<const typename Values::Part*>(
          x + std::size_t{width} * column[pass * Rows + p / parts])[p % parts];
    }
    return lanes;
  }
};

/// Calls body(lanes) with the one of the two that suits `width` vectors.
template <class Real, int BatchRows = 1, class Body>
void with_lanes(int width, const Body& body) {
  width == 1 ? body(RowsAsLanes<Real>{}) : body(BatchAsLanes<Real, BatchRows>{});
}

/// Vectors in a SweepOrder, in float or double: one, or batch_width of them interleaved.
class SlicedVector {
 public:
  SlicedVector() = default;
  SlicedVector(const SweepOrder& order, bool in_float, int width);

  [[nodiscard]] int width() const { return width_; }
  [[nodiscard]] bool in_float() const { return values_.index() == 0; }
  template <class Real>
  Real* data() {
    return std::get<Buffer<Real>>(values_).data();
  }

  /// Calls body(float*) or body(double*).
  template <class Body>
  void visit(const Body& body) {
    in_float() ? body(data<float>()) : body(data<double>());
  }
  void set_zero();
  void exchange_with(Buffer<float>& other) { std::get<0>(values_).swap(other); }

 private:
  std::variant<Buffer<float>, Buffer<double>> values_;
  int width_ = 0;
  Index length_ = 0;
};

}  // namespace acmg
