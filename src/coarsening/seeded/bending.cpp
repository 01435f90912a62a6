#include "coarsening/seeded/bending.hpp"

#include <cmath>

#include "coarsening/near_nullspace.hpp"
#include "core/error.hpp"
#include "core/instructions.hpp"
#include "core/noise.hpp"
#include "linalg/block_diagonal.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

/// Takes from x its components along the orthonormal `basis`, and returns the share that is left.
double project_out(const std::vector<Buffer<double>>& basis, Vector x) {
  const double before = norm(x);
  for (const Buffer<double>& v : basis) add_scaled(-dot(v, x), v, x);
  return before > 0 ? norm(x) / before : 0;
}

double largest_jacobi_eigenvalue(const Csr& a, ConstVector inverse_diagonal) {
  constexpr int steps = 8;
  constexpr double margin = 1.1;  // powers approach it from below
  Buffer<double> x = tabulate<double>(a.scalar_rows(), [](Index i) { return noise(i); });
  Buffer<double> y(x.size());
  double growth = 1;
  for (int step = 0; step < steps && growth > 0; ++step) {
    multiply(a, x, y);
    multiply_by_blocks(1 / growth, inverse_diagonal, a.block.height, y, x);
    growth = norm(x);
  }
  return growth > 0 ? margin * growth : 1;
}

Csr pattern_of(const Csr& m) {
  return {m.rows, m.columns, m.start, m.column, filled(m.entries(), 1.0), {}};
}

}  // namespace

bool is_bending(const Csr& a, const Table& modes) {
  constexpr Index most_samples = 500;
  constexpr double dependent = 1e-10;
  constexpr double missing = 0.5;
  const int size = a.block.height;
  if (modes.columns < 3 || a.rows == 0) return false;
  if (size == 1) return true;

  // A sample of the unknowns, weighted so that their units do not matter.
  const Index samples = std::min(a.rows, most_samples);
  const auto sampled = [&](const auto& value) {
    return tabulate<double>(samples * size, [&](Index k) {
      const auto node = static_cast<Index>(std::int64_t{k / size} * a.rows / samples);
      const int c = k % size;
      return std::sqrt(std::abs(a.block_at(a.start[node])[c * (size + 1)])) *
             value(node * size + c);
    });
  };
  std::vector<Buffer<double>> basis;
  for (int m = 0; m < modes.columns; ++m) {
    Buffer<double> mode = sampled([&](Index row) { return modes[row][m]; });
    if (project_out(basis, mode) < dependent) continue;
    assign_scaled(1 / norm(mode), mode, mode);
    basis.push_back(std::move(mode));
  }
  for (int c = 0; c < size; ++c) {
    Buffer<double> constant = sampled([&](Index row) { return row % size == c ? 1.0 : 0.0; });
    if (project_out(basis, constant) > missing) return true;
  }
  return false;
}

Csr bending_node_matrix(const Csr& a, const Table& modes) {
  Csr nodes = node_matrix(a, modes);
  parallel_for(nodes.rows, [&](Index i) {
    double sum = 0;
    for (Offset k = nodes.start[i] + 1; k < nodes.start[i + 1]; ++k) {
      nodes.value[k] = std::cbrt(nodes.value[k]);
      sum += nodes.value[k];
    }
    nodes.value[nodes.start[i]] = -sum;
  });
  return nodes;
}

void smooth_prolongation(Level& level) {
  const Csr& a = level.matrix;
  const Csr& p = level.prolongation;
  const Buffer<double> inverse = invert_diagonal(a, level.magnitude);
  const double damping = 4 / (3 * largest_jacobi_eigenvalue(a, inverse));
  Csr smoothed = multiply(pattern_of(a), pattern_of(p));
  smoothed.block = p.block;
  smoothed.value =
      filled(checked_count(smoothed.entries() * static_cast<std::int64_t>(p.block.area()),
                           "prolongation entries"),
             0.0);
  PerThread<Buffer<Index>> places;
  with_block_shape(
      p.block.height, p.block.width, [&]<class Size, class Width>(Size size, Width width) {
        const auto smooth_rows = [&](Range rows) {
          Buffer<Index>& place = places.local();
          place.resize(p.columns);
          std::array<double, capacity_of<Size> * capacity_of<Size>> step;
          std::array<double, capacity_of<Size> * capacity_of<Width>> term;
          for (Index i = rows.begin; i < rows.end; ++i) {
            for (Offset k = smoothed.start[i]; k < smoothed.start[i + 1]; ++k)
              place[smoothed.column[k]] = k;
            for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
              const Index j = a.column[k];
              multiply_blocks(-damping, &inverse[i * a.block.area()], a.block_at(k), step.data(),
                              size, size, size);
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
  level.prolongation = std::move(smoothed);
}

}  // namespace acmg
