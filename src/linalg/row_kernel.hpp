#pragma once

#include <array>

#include "linalg/block_dispatch.hpp"
#include "linalg/prefetch.hpp"

namespace acmg {

/// Writes one row of blocks of A times `Vectors` interleaved vectors to y[height][Vectors].
template <int Vectors, class Height, class Width>
void multiply_row(const CsrView& a, Index row, Height height, Width width, const double* x,
                  double* y) {
  const Offset begin = a.start[row];
  const Offset end = a.start[row + 1];
  const std::size_t area = static_cast<std::size_t>(height) * width;
  const double* const value = a.value.data();
  prefetch(a.column.raw.data() + begin, 1024);
  prefetch(value + begin * area, 2048);
  prefetch(value + begin * area, 2048 + 64);
  std::array<double, capacity_of<Height> * Vectors> sum;
  for (int r = 0; r < height * Vectors; ++r) sum[r] = 0;
  for (Offset k = begin; k < end; ++k) {
    const double* block = value + k * area;
    const double* in = x + static_cast<std::size_t>(a.column[k]) * width * Vectors;
    for (int r = 0; r < height; ++r) {
      for (int v = 0; v < Vectors; ++v) {
        double term = block[r * width] * in[v];
        for (int c = 1; c < width; ++c) term += block[r * width + c] * in[c * Vectors + v];
        sum[r * Vectors + v] += term;
      }
    }
  }
  for (int r = 0; r < height * Vectors; ++r) y[r] = sum[r];
}

}  // namespace acmg
