#include "coarsening/seeded/fourth_order.hpp"

#include <cmath>

#include "core/instructions.hpp"
#include "linalg/block_diagonal.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

Csr pattern_of(const Csr& m) {
  return {m.rows, m.columns, m.start, m.column, filled(m.entries(), 1.0), {}};
}

}  // namespace

void even_out_strengths(Csr& nodes) {
  parallel_for(nodes.rows, [&](Index i) {
    double sum = 0;
    for (Offset k = nodes.start[i] + 1; k < nodes.start[i + 1]; ++k) {
      nodes.value[k] = std::cbrt(nodes.value[k]);
      sum += nodes.value[k];
    }
    nodes.value[nodes.start[i]] = -sum;
  });
}

Csr smoothed_pattern(const Csr& a, const Csr& p) {
  return multiply(pattern_of(a), pattern_of(p));
}

Csr smooth_prolongation(const Csr& a, ConstVector magnitude, const Csr& p, const Team& team) {
  Csr inverse{a.rows, a.rows, all_indices(a.rows + 1), all_indices(a.rows), {}, a.block};
  inverse.value = invert_blocks(diagonal_blocks(a), a.block.height, magnitude);
  Buffer<double> product(a.scalar_rows());
  const auto jacobi = [&](Vector x) {
    multiply(a, x, product);
    multiply(inverse, product, x);
  };
  // Eight steps come within a tenth of rho, from below.
  const double damping = 4 / (3 * 1.1 * team.max(largest_eigenvalue(a.scalar_rows(), 8, jacobi)));

  Csr smoothed = smoothed_pattern(a, p);
  smoothed.block = p.block;
  smoothed.value.assign(smoothed.entries() * p.block.area(), 0.0);
  PerThread<Buffer<Offset>> places;
  with_block_shape(
      p.block.height, p.block.width, [&]<class Size, class Width>(Size size, Width width) {
        const auto smooth_rows = [&](Range rows) {
          Buffer<Offset>& place = places.local();
          place.resize(p.columns);
          DenseBlock<Size> step;
          DenseBlock<Size, Width> term;
          for (Index i = rows.begin; i < rows.end; ++i) {
            for (Offset k = smoothed.start[i]; k < smoothed.start[i + 1]; ++k)
              place[smoothed.column[k]] = k;
            for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
              const Index j = a.column[k];
              multiply_blocks(-damping, inverse.block_at(i), a.block_at(k), step.data(), size, size,
                              size);
              for (int c = 0; j == i && c < size; ++c) step[c * (size + 1)] += 1;
              for (Offset l = p.start[j]; l < p.start[j + 1]; ++l) {
                multiply_blocks(1, step.data(), p.block_at(l), term.data(), size, size, width);
                double* sum = smoothed.block_at(place[p.column[l]]);
                for (int e = 0; e < size * width; ++e) sum[e] += term[e];
              }
            }
          }
        };
        vectorized_ranges(a.rows, smooth_rows, 256);
      });
  return smoothed;
}

}  // namespace acmg
