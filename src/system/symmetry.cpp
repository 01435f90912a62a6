#include "system/symmetry.hpp"

#include <cmath>

#include "core/instructions.hpp"
#include "core/noise.hpp"
#include "sparse/row_kernel.hpp"

namespace acmg {

bool is_symmetric(const Csr& a) {
  const int block = a.block.height;
  Buffer<double> probes(std::size_t{2} * a.scalar_rows());
  parallel_for(a.rows, [&](Index node) {
    for (int c = 0; c < block; ++c) {
      const double diagonal = std::abs(a.block_at(a.start[node])[c * (block + 1)]);
      const double scale = diagonal > 0 ? 1 / std::sqrt(diagonal) : 1.0;
      const auto at = 2 * static_cast<std::uint32_t>(node * block + c);
      probes[at] = scale * noise(at);
      probes[at + 1] = scale * noise(at + 1);
    }
  });
  double difference = 0;
  with_block_size(block, [&]<class Size>(Size size) {
    const auto partial = [&](Range rows) {
      double sum = 0;
      for (Index i = rows.begin; i < rows.end; ++i) {
        std::array<double, 2 * capacity_of<Size>> product;
        multiply_row<2>(a, i, size, size, probes.data(), product.data());
        const double* own = probes.data() + std::size_t{2} * i * size;
        for (int c = 0; c < 2 * size; c += 2)
          sum += own[c] * product[c + 1] - own[c + 1] * product[c];
      }
      return sum;
    };
    difference = vectorized_reduce(a.rows, partial, std::plus<>());
  });
  return std::abs(difference) <= 1e-7 * std::sqrt(a.scalar_rows());
}

}  // namespace acmg
