#include "linalg/scaling.hpp"

#include <cmath>

#include "core/parallel.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/vectors.hpp"

namespace acmg {

void Scaling::apply_to(Csr& a) const {
  if (empty()) return;
  with_block_size(a.block.height, [&](auto size) {
    parallel_for(a.rows, [&](Index i) {
      const double* const left = &row[i * size];
      for (Offset k = a.start[i], end = a.start[i + 1]; k < end; ++k) {
        const double* const right = &column[a.column[k] * size];
        double* const values = a.block_at(k);
        for (int r = 0; r < size; ++r) {
          for (int c = 0; c < size; ++c) values[r * size + c] *= left[r] * right[c];
        }
      }
    });
  });
}

void Scaling::append(Scaling next) {
  if (next.empty()) return;
  scale_entries(row, next.row);
  scale_entries(column, next.column);
  *this = std::move(next);
}

Buffer<double> inverse_roots(Buffer<double> x) {
  parallel_for(count_of(x),
               [&](Index i) { x[i] = x[i] != 0 ? 1 / std::sqrt(std::abs(x[i])) : 1.0; });
  return x;
}

Csr uncoupled_components(const Csr& a) {
  const int size = a.block.height;
  return collect_rows(a.scalar_rows(), a.scalar_rows(), [&](Index i, const auto& visit) {
    for (Offset k = a.start[i / size]; k < a.start[i / size + 1]; ++k)
      visit(a.column[k] * size + i % size, a.block_at(k)[i % size * (size + 1)]);
  });
}

}  // namespace acmg
