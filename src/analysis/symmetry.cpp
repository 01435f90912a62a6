#include "analysis/symmetry.hpp"

#include <cmath>

#include "analysis/entries.hpp"
#include "core/instructions.hpp"
#include "core/noise.hpp"
#include "linalg/row_kernel.hpp"

namespace acmg {

namespace {

Symmetry merge_diagonals(Symmetry a, const Symmetry& b) {
  a.positive_diagonals += b.positive_diagonals;
  a.negative_diagonals += b.negative_diagonals;
  a.smallest_diagonal = std::min(a.smallest_diagonal, b.smallest_diagonal);
  a.largest_diagonal = std::max(a.largest_diagonal, b.largest_diagonal);
  return a;
}

/// Fills two interleaved vectors with equilibrated noise, and notes the diagonals on the way.
Symmetry fill_probes(const Csr& a, Range nodes, double* probes) {
  const int block = a.block.height;
  Symmetry seen;
  for (Index node = nodes.begin; node < nodes.end; ++node) {
    for (int c = 0; c < block; ++c) {
      const double diagonal = leading_diagonal(a, node, c);
      const double size = std::abs(diagonal);
      seen.positive_diagonals += diagonal > 0 ? 1 : 0;
      seen.negative_diagonals += diagonal < 0 ? 1 : 0;
      if (size > 0) seen.smallest_diagonal = std::min(seen.smallest_diagonal, size);
      seen.largest_diagonal = std::max(seen.largest_diagonal, size);
      const double scale = size > 0 ? 1 / std::sqrt(size) : 1.0;
      const auto at = 2 * static_cast<std::uint32_t>(node * block + c);
      probes[at] = scale * noise(at);
      probes[at + 1] = scale * noise(at + 1);
    }
  }
  return seen;
}

}  // namespace

Symmetry examine_symmetry(const Csr& a) {
  const int block = a.block.height;
  Buffer<double> probes(std::size_t{2} * a.scalar_rows());
  Symmetry found = parallel_reduce(
      a.rows, [&](Range nodes) { return fill_probes(a, nodes, probes.data()); }, merge_diagonals);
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
  found.symmetric = std::abs(difference) <= 1e-7 * std::sqrt(a.scalar_rows());
  return found;
}

}  // namespace acmg
