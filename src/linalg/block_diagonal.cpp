#include "linalg/block_diagonal.hpp"

#include <cmath>

#include "core/parallel.hpp"
#include "linalg/block_dispatch.hpp"

namespace acmg {

Buffer<double> invert_diagonal(const Csr& a, ConstVector magnitude) {
  constexpr double rounding = 1e-13;
  Buffer<double> inverse(a.rows * a.block.area());
  with_block_size(a.block.height, [&](auto size) {
    parallel_for(a.rows, [&](Index node) {
      const double* block = a.block_at(a.start[node]);
      double* m = inverse.data() + node * a.block.area();
      std::copy_n(block, size * size, m);
      // Gauss-Jordan in place.
      for (int p = 0; p < size; ++p) {
        const double scale = magnitude.empty() ? block[p * size + p] : magnitude[node * size + p];
        const double pivot = m[p * size + p];
        const double factor = std::abs(pivot) > rounding * std::abs(scale) ? 1 / pivot : 0.0;
        m[p * size + p] = 1;
        for (int c = 0; c < size; ++c) m[p * size + c] *= factor;
        for (int r = 0; r < size; ++r) {
          if (r == p) continue;
          const double multiple = m[r * size + p];
          m[r * size + p] = 0;
          for (int c = 0; c < size; ++c) m[r * size + c] -= multiple * m[p * size + c];
        }
      }
    });
  });
  return inverse;
}

void multiply_by_blocks(double factor, ConstVector blocks, int block_size, ConstVector in,
                        Vector out) {
  with_block_size(block_size, [&]<class Size>(Size size) {
    parallel_for(count_of(in) / size, [&](Index node) {
      const std::size_t first = static_cast<std::size_t>(node) * size;
      std::array<double, capacity_of<Size>> product;
      multiply_blocks(factor, &blocks[first * size], &in[first], product.data(), size, size,
                      Fixed<1>{});
      std::copy_n(product.begin(), +size, &out[first]);
    });
  });
}

Buffer<double> transpose_blocks(ConstVector blocks, int size) {
  return tabulate<double>(count_of(blocks), [=](Index k) {
    const int within = k % (size * size);
    return blocks[k - within + within % size * size + within / size];
  });
}

}  // namespace acmg
