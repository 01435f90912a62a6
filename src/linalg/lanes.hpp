#pragma once

#include <array>
#include <cstdint>
#include <utility>

namespace acmg {

/// `Count` values that arithmetic treats at once, in whatever registers the target has.
template <class Real, int Count>
struct LanesOf {
  // Element alignment, so that any address in an array of Real will do.
  using Type
      [[gnu::vector_size(Count * sizeof(Real)), gnu::aligned(sizeof(Real)), gnu::may_alias]] = Real;
};

/// `Count` values, in parts of 32 bytes: the compiler would keep a wider vector in memory.
template <class Real, int Count = 8>
struct Lanes {
  static constexpr int part_size = 32 / sizeof(Real);
  static constexpr int parts = Count / part_size;
  using Part = typename LanesOf<Real, part_size>::Type;

  Part part[parts];

  /// The lanes value(0), ..., value(Count - 1).
  template <class Value>
  static Lanes of(const Value& value) {
    // Stored as it is, GCC would fill a part lane by lane, even where one instruction will do.
    using Bits = typename LanesOf<std::int32_t, 8>::Type;
    Lanes lanes;
    [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
      for (int p = 0; p < parts; ++p) {
        *reinterpret_cast<Bits*>(&lanes.part[p]) =
            reinterpret_cast<Bits>(Part{static_cast<Real>(value(p * part_size + Lane))...});
      }
    }
    (std::make_integer_sequence<int, part_size>());
    return lanes;
  }
  static Lanes all(Real value) {
    return of([value](int) { return value; });
  }
  template <class From>
  static Lanes load(const From* values) {
    const auto* whole = reinterpret_cast<const typename LanesOf<From, part_size>::Type*>(values);
    return of([whole](int lane) { return whole[lane / part_size][lane % part_size]; });
  }

  template <class To>
  void store(To* values) const {
    using Converted = typename LanesOf<To, part_size>::Type;
    for (int p = 0; p < parts; ++p, values += part_size)
      *reinterpret_cast<Converted*>(values) = __builtin_convertvector(part[p], Converted);
  }
  Real operator[](int lane) const { return part[lane / part_size][lane % part_size]; }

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
