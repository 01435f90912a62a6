#pragma once

#include <array>
#include <cstdint>
#include <type_traits>

namespace acmg {

/// `Count` values that arithmetic treats at once, in whatever registers the target has.
template <class Real, int Count>
struct LanesOf {
  // Element alignment, so that any address in an array of Real will do.
  using Type
      [[gnu::vector_size(Count * sizeof(Real)), gnu::aligned(sizeof(Real)), gnu::may_alias]] = Real;
};

/// Eight values, in parts of 32 bytes: the compiler would keep a wider vector in memory.
template <class Real>
struct Lanes {
  static constexpr int parts = sizeof(Real) / 4;
  using Part = typename LanesOf<Real, 8 / parts>::Type;

  Part part[parts];

  /// The lanes value(0), ..., value(7).
  template <class Value>
  static Lanes of(const Value& value) {
    const auto at = [&](int lane) { return static_cast<Real>(value(lane)); };
    if constexpr (parts == 1) {
      return {{Part{at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)}}};
    } else {
      return {{Part{at(0), at(1), at(2), at(3)}, Part{at(4), at(5), at(6), at(7)}}};
    }
  }
  static Lanes all(Real value) {
    return of([value](int) { return value; });
  }
  template <class From>
  static Lanes load(const From* values) {
    return of([values](int lane) { return values[lane]; });
  }

  template <class To>
  void store(To* values) const {
    using Converted = typename LanesOf<To, 8 / parts>::Type;
    for (int p = 0; p < parts; ++p)
      *reinterpret_cast<Converted*>(values + 4 * p) = __builtin_convertvector(part[p], Converted);
  }
  Real operator[](int lane) const { return part[lane / (8 / parts)][lane % (8 / parts)]; }

  void operator+=(const Lanes& other) {
    for (int p = 0; p < parts; ++p) part[p] += other.part[p];
  }
  void operator-=(const Lanes& other) {
    for (int p = 0; p < parts; ++p) part[p] -= other.part[p];
  }
  void raise_to_magnitude(const Lanes& other) {
    for (int p = 0; p < parts; ++p) {
      const Part size = other.part[p] > -other.part[p] ? other.part[p] : -other.part[p];
      part[p] = size > part[p] ? size : part[p];
    }
  }
  /// Passes over zeros.
  void lower_to_magnitude(const Lanes& other) {
    for (int p = 0; p < parts; ++p) {
      const Part size = other.part[p] > -other.part[p] ? other.part[p] : -other.part[p];
      part[p] = size < part[p] && size > 0 ? size : part[p];
    }
  }
  Lanes operator*(const Lanes& other) const {
    Lanes product;
    for (int p = 0; p < parts; ++p) product.part[p] = part[p] * other.part[p];
    return product;
  }
};

}  // namespace acmg
