#pragma once

#include <array>
#include <type_traits>

namespace acmg {

template <int Size>
using Fixed = std::integral_constant<int, Size>;

/// The most unknowns a node may have, on any level.
inline constexpr int largest_block = 32;

/// Calls body(height, width) with compile-time sizes for the blocks of scalar problems and of 2D
/// and 3D elasticity, so that their loops unroll, and with plain ints for any other shape.
template <class Body>
void with_block_shape(int height, int width, const Body& body) {
  const auto is = [&](int h, int w) { return height == h && width == w; };
  if (is(1, 1)) return body(Fixed<1>{}, Fixed<1>{});
  if (is(1, 3)) return body(Fixed<1>{}, Fixed<3>{});
  if (is(2, 3)) return body(Fixed<2>{}, Fixed<3>{});
  if (is(2, 2)) return body(Fixed<2>{}, Fixed<2>{});
  if (is(3, 3)) return body(Fixed<3>{}, Fixed<3>{});
  if (is(3, 6)) return body(Fixed<3>{}, Fixed<6>{});
  if (is(6, 3)) return body(Fixed<6>{}, Fixed<3>{});
  if (is(6, 6)) return body(Fixed<6>{}, Fixed<6>{});
  body(height, width);
}

/// As with_block_shape, for square blocks.
template <class Body>
void with_block_size(int size, const Body& body) {
  if (size == 1) return body(Fixed<1>{});
  if (size == 2) return body(Fixed<2>{});
  if (size == 3) return body(Fixed<3>{});
  if (size == 6) return body(Fixed<6>{});
  body(size);
}

/// The array length that holds `Size` values, be it fixed or known only at run time.
template <class Size>
inline constexpr int capacity_of = largest_block;
template <int Size>
inline constexpr int capacity_of<Fixed<Size>> = Size;

/// out = factor A B, for dense blocks stored by rows: A is height x inner, and B inner x width.
template <class Height, class Inner, class Width>
void multiply_blocks(double factor, const double* __restrict a, const double* __restrict b,
                     double* __restrict out, Height height, Inner inner, Width width) {
  for (int r = 0; r < height; ++r) {
    for (int c = 0; c < width; ++c) {
      double sum = a[r * inner] * b[c];
      for (int i = 1; i < inner; ++i) sum += a[r * inner + i] * b[i * width + c];
      out[r * width + c] = factor * sum;
    }
  }
}

inline void transpose_block(const double* block, int height, int width, double* out) {
  for (int r = 0; r < height; ++r) {
    for (int c = 0; c < width; ++c) out[c * height + r] = block[r * width + c];
  }
}

/// Room for a dense block.
template <class Height, class Width = Height>
using DenseBlock = std::array<double, capacity_of<Height> * capacity_of<Width>>;

}  // namespace acmg
