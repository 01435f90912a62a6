#include "coarsening/near_nullspace.hpp"

#include <cmath>
#include <numeric>
#include <optional>

#include "core/instructions.hpp"
#include "linalg/block_dispatch.hpp"

namespace acmg {
namespace {

/// sqrt|a_ii| for each unknown: the weight that makes unknowns of any units comparable.
Buffer<double> root_diagonal(const Csr& a) {
  const int size = a.block.height;
  return tabulate<double>(a.scalar_rows(), [&](Index row) {
    return std::sqrt(std::abs(a.block_at(a.start[row / size])[row % size * (size + 1)]));
  });
}

/// Gram-Schmidt on `count` columns of `length` values. Writes the triangle R of Q R,
/// [count][count], whose row is zero for a column that depends on those before it.
void orthonormalise(double* columns, std::size_t length, int count, double* triangle) {
  constexpr double dependence = 1e-9;
  const auto inner = [&](const double* x, const double* y) {
    return std::transform_reduce(x, x + length, y, 0.0);
  };
  std::fill_n(triangle, count * count, 0.0);
  for (int m = 0; m < count; ++m) {
    double* column = columns + m * length;
    const double before = inner(column, column);
    for (int e = 0; e < m; ++e) {
      const double* earlier = columns + e * length;
      const double along = triangle[e * count + m] = inner(earlier, column);
      for (std::size_t i = 0; i < length; ++i) column[i] -= along * earlier[i];
    }
    const double after = inner(column, column);
    const double norm = after > dependence * dependence * before ? std::sqrt(after) : 0.0;
    triangle[m * count + m] = norm;
    const double scale = norm > 0 ? 1 / norm : 0.0;
    for (std::size_t i = 0; i < length; ++i) column[i] *= scale;
  }
}

/// The modes on the coarse level: for each coarse node, the triangle of the modes around it.
Table factor_modes(const Csr& weights, ConstVector root, const Table& modes, int size) {
  const int count = modes.columns;
  const Csr around = transpose(weights);
  Table coarse = Table::zeros(around.rows * count, count);
  const auto factor = [&](Range range) {
    Buffer<double> columns;
    for (Index node = range.begin; node < range.end; ++node) {
      const std::size_t length = around.columns_of(node).size() * size;
      columns.resize(length * count);
      std::size_t out = 0;
      for (Offset k = around.start[node]; k < around.start[node + 1]; ++k) {
        for (Index row = around.column[k] * size, end = row + size; row < end; ++row, ++out) {
          const double weight = around.value[k] * root[row];
          for (int m = 0; m < count; ++m) columns[m * length + out] = weight * modes[row][m];
        }
      }
      orthonormalise(columns.data(), length, count, coarse[node * count].data());
    }
  };
  vectorized_ranges(around.rows, factor, 64);
  return coarse;
}

/// The inverse of each coarse node's triangle, zero in the rows and columns of dependent modes.
Table invert_triangles(const Table& triangles) {
  const int count = triangles.columns;
  Table inverse = Table::zeros(triangles.rows, count);
  const auto invert = [&](Index row) {
    const Index first = row - row % count;
    for (int m = row % count; m < count; ++m) {
      double sum = first + m == row ? 1.0 : 0.0;
      for (int e = 0; e < m; ++e) sum -= inverse[row][e] * triangles[first + e][m];
      const double pivot = triangles[first + m][m];
      inverse[row][m] = pivot > 0 ? sum / pivot : 0.0;
    }
  };
  parallel_for(triangles.rows, invert);
  return inverse;
}

template <class Size>
double scaled_norm(const double* block, const double* row_scale, const double* column_scale,
                   Size size) {
  double squares = 0;
  for (int r = 0; r < size; ++r) {
    for (int c = 0; c < size; ++c) {
      const double scaled = block[r * size + c] * row_scale[r] * column_scale[c];
      squares += scaled * scaled;
    }
  }
  return std::sqrt(squares);
}

/// The share of a node's couplings that does not leak, for whichever of the first modes leaks
/// least: a roller holds only one of them.
template <class Size>
double kept_share(const Csr& a, Index node, const Table& modes, Size size) {
  std::optional<double> share;
  for (int m = 0; m < std::min(modes.columns, 3); ++m) {
    double energy = 0;
    double own_energy = 0;
    for (Offset k = a.start[node]; k < a.start[node + 1]; ++k) {
      for (int r = 0; r < size; ++r) {
        double sum = 0;
        for (int c = 0; c < size; ++c)
          sum += a.block_at(k)[r * size + c] * modes[a.column[k] * size + c][m];
        energy += modes[node * size + r][m] * sum;
      }
      if (k == a.start[node]) own_energy = energy;
    }
    if (own_energy != 0) share = std::max(share.value_or(0), 1 - energy / own_energy);
    if (share > 1 - 1e-12) break;
  }
  return share.value_or(1);
}

}  // namespace

Table rigid_body_modes(Index nodes, int size, const Table& coordinates) {
  const bool rotates = size > 1 && size <= coordinates.columns;
  Table modes = Table::zeros(nodes * size, rotates ? size * (size + 1) / 2 : size);
  parallel_for(nodes, [&](Index node) {
    for (int c = 0; c < size; ++c) modes[node * size + c][c] = 1;
    if (!rotates || node >= coordinates.rows) return;
    int mode = size;
    for (int c = 0; c < size; ++c) {
      for (int d = c + 1; d < size; ++d, ++mode) {
        // About the first node, so that a far origin costs no digits.
        modes[node * size + c][mode] = coordinates[0][d] - coordinates[node][d];
        modes[node * size + d][mode] = coordinates[node][c] - coordinates[0][c];
      }
    }
  });
  return modes;
}

Csr node_matrix(const Csr& a, const Table& modes) {
  const Buffer<double> root = root_diagonal(a);
  const Buffer<double> scale =
      tabulate<double>(count_of(root), [&](Index i) { return root[i] > 0 ? 1 / root[i] : 0.0; });
  Csr nodes{a.rows, a.columns, a.start, a.column, Buffer<double>(a.entries()), {}};
  with_block_size(a.block.height, [&](auto size) {
    const auto condense = [&](Range range) {
      for (Index i = range.begin; i < range.end; ++i) {
        double total = 0;
        for (Offset k = a.start[i] + 1; k < a.start[i + 1]; ++k) {
          nodes.value[k] =
              -scaled_norm(a.block_at(k), &scale[i * size], &scale[a.column[k] * size], size);
          total -= nodes.value[k];
        }
        nodes.value[a.start[i]] = total / std::clamp(kept_share(a, i, modes, size), 1e-3, 1.0);
      }
    };
    vectorized_ranges(a.rows, condense, 256);
  });
  return nodes;
}

ModeProlongation prolong_modes(const Csr& weights, const Csr& a, const Table& modes,
                               const std::function<void(Table&)>& revise) {
  ModeProlongation result;
  result.coarse_modes = factor_modes(weights, root_diagonal(a), modes, a.block.height);
  if (revise) revise(result.coarse_modes);
  const Table basis = invert_triangles(result.coarse_modes);
  Csr& p = result.prolongation;
  p = {weights.rows,
       weights.columns,
       weights.start,
       weights.column,
       {},
       {a.block.height, modes.columns}};
  p.value.resize(p.entries() * p.block.area());
  with_block_shape(p.block.height, p.block.width, [&](auto size, auto count) {
    const auto fill_rows = [&](Range range) {
      for (Index i = range.begin; i < range.end; ++i) {
        for (Offset k = p.start[i]; k < p.start[i + 1]; ++k) {
          multiply_blocks(weights.value[k], modes[i * size].data(),
                          basis[p.column[k] * count].data(), p.block_at(k), size, count, count);
        }
      }
    };
    vectorized_ranges(p.rows, fill_rows, 256);
  });
  return result;
}

ModeProlongation prolong_components(const Csr& weights, Indices seeds, int size,
                                    const Table& modes) {
  Csr p{weights.rows, weights.columns, weights.start, weights.column, {}, {size, size}};
  p.value.assign(p.entries() * p.block.area(), 0.0);
  parallel_for(p.entries(), [&](Index k) {
    for (int c = 0; c < size; ++c) p.block_at(k)[c * (size + 1)] = weights.value[k];
  });
  Table coarse = Table::zeros(count_of(seeds) * size, modes.columns);
  parallel_for(coarse.rows, [&](Index i) {
    std::ranges::copy(modes[seeds[i / size] * size + i % size], coarse[i].begin());
  });
  return {std::move(p), std::move(coarse)};
}

}  // namespace acmg
