#include "coarsening/near_nullspace.hpp"

#include <cfloat>
#include <cmath>
#include <optional>

#include "analysis/thresholds.hpp"
#include "core/instructions.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

/// sqrt|a_ii| for each unknown: the weight that makes unknowns of any units comparable.
Buffer<double> root_diagonal(const Csr& a) {
  return tabulate<double>(a.scalar_rows(),
                          [&](Index i) { return std::sqrt(std::abs(a.leading_diagonal(i))); });
}

/// The modes on the coarse level: for each coarse node, the triangle R of the modes around it
/// as Q R, whose row is zero for a mode that depends on those before it.
Table factor_modes(const Csr& weights, ConstVector root, const Table& modes, int size) {
  const int count = modes.columns;
  const Csr around = transpose(weights);
  Table coarse = Table::zeros(around.rows * count, count);
  const auto factor = [&](Range range) {
    Buffer<double> columns;
    for (Index node = range.begin; node < range.end; ++node) {
      const std::size_t length = around.columns_of(node).size() * size;
      columns.resize(length * count);
      // The weights are relative, so that the coarse unknowns are as large as the fine ones, and
      // fit a float whatever the size of the matrix.
      double largest = DBL_MIN;
      for (const Index fine : around.columns_of(node))
        largest = std::max(largest, std::ranges::max(root.subspan(fine * size, size)));
      const double unit = std::ldexp(1.0, -std::ilogb(largest));
      std::size_t out = 0;
      for (Offset k = around.start[node]; k < around.start[node + 1]; ++k) {
        for (Index row = around.column[k] * size, end = row + size; row < end; ++row, ++out) {
          const double weight = around.value[k] * (unit * root[row]);
          for (int m = 0; m < count; ++m) columns[m * length + out] = weight * modes[row][m];
        }
      }
      for (int m = 0; m < count; ++m) {
        std::array<double, largest_block> along{};
        along[m] = orthonormalize(Vector(columns).first(m * length),
                                  Vector(columns).subspan(m * length, length),
                                  threshold::locally_dependent_vector, along.data());
        for (int e = 0; e <= m; ++e) coarse[node * count + e][m] = along[e];
      }
    }
  };
  parallel_ranges(around.rows, factor, 64);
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

/// 1 - v_i' (A v)_i / v_i' A_ii v_i, which is 1 away from constraints. It takes the largest over
/// the first modes v, since a roller holds only one of them.
template <class Size>
double mode_row_sum(const Csr& a, Index node, const Table& modes, Size size) {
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

Buffer<double> first_position(const Table& positions, const Team& team) {
  Buffer<double> first = team.joined(positions.empty() ? ConstVector() : positions[0]);
  first.resize(positions.columns, 0.0);
  return first;
}

Table rigid_body_modes(Index nodes, int size, const Table& coordinates, const Team& team) {
  const Buffer<double> origin = first_position(coordinates, team);
  const bool rotates = size > 1 && size <= coordinates.columns;
  Table modes = Table::zeros(nodes * size, rotates ? size * (size + 1) / 2 : size);
  parallel_for(nodes, [&](Index node) {
    for (int c = 0; c < size; ++c) modes[node * size + c][c] = 1;
    if (!rotates || node >= coordinates.rows) return;
    int mode = size;
    for (int c = 0; c < size; ++c) {
      for (int d = c + 1; d < size; ++d, ++mode) {
        modes[node * size + c][mode] = origin[d] - coordinates[node][d];
        modes[node * size + d][mode] = coordinates[node][c] - origin[c];
      }
    }
  });
  return modes;
}

Csr node_matrix(const Csr& a, const Table& modes) {
  Buffer<double> scale = root_diagonal(a);
  parallel_for(count_of(scale), [&](Index i) { scale[i] = scale[i] > 0 ? 1 / scale[i] : 0.0; });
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
        nodes.value[a.start[i]] = total / std::clamp(mode_row_sum(a, i, modes, size), 1e-3, 1.0);
      }
    };
    vectorized_ranges(a.rows, condense, 256);
  });
  return nodes;
}

double translation_coupling(const Csr& a, const Table& modes, int translations, Index i,
                            Offset entry) {
  double sum = 0;
  with_block_size(a.block.height, [&]<class Size>(Size size) {
    // The first mode is the sum of all translations.
    const auto translation = [&](Index node, int m) {
      std::array<double, capacity_of<Size>> values;
      for (int c = 0; c < size; ++c) {
        const ConstVector row = modes[node * size + c];
        values[c] = row[m];
        for (int other = 1; m == 0 && other < translations; ++other) values[c] -= row[other];
      }
      return values;
    };
    const double* const block = a.block_at(entry);
    for (int m = 0; m < translations; ++m) {
      const auto left = translation(i, m);
      const auto right = translation(a.column[entry], m);
      for (int k = 0; k < size * size; ++k) sum += left[k / size] * block[k] * right[k % size];
    }
  });
  return sum;
}

Buffer<double> node_stiffness(const Csr& a, const Table& modes, int translations) {
  return tabulate<double>(modes.empty() ? 0 : a.rows, [&](Index i) {
    return std::abs(translation_coupling(a, modes, translations, i, a.start[i]));
  });
}

void spread_over_modes(CoarseningStep& step, const Csr& a, Table modes) {
  Prolongation& p = step.prolongation;
  step.coarse_modes = factor_modes(p.weights, root_diagonal(a), modes, a.block.height);
  step.next_team().refresh(step.coarse_modes.values);
  p.components = modes.columns;
  p.modes = std::move(modes);
  p.basis = invert_triangles(step.coarse_modes);
}

void spread_over_components(CoarseningStep& step, int size, const Table& modes) {
  const Indices roots = step.aggregates.roots;
  step.prolongation.components = size;
  step.coarse_modes = Table::zeros(count_of(roots) * size, modes.columns);
  parallel_for(step.coarse_modes.rows, [&](Index i) {
    std::ranges::copy(modes[roots[i / size] * size + i % size], step.coarse_modes[i].begin());
  });
}

}  // namespace acmg
