#include "linalg/csr.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "core/error.hpp"
#include "core/parallel.hpp"

namespace acmg {

void Csr::allocate_from_row_lengths() {
  column.resize(counts_to_offsets(start, "matrix entries"));
  value.resize(column.size() * block.area());
}

Csr csr_with_shape(Index rows, Index columns, BlockShape block) {
  return {rows, columns, Buffer<Index>(rows + 1), {}, {}, block};
}

Buffer<double> diagonal(const Csr& a) {
  const int size = a.block.height;
  Buffer<double> result(a.scalar_rows());
  parallel_for(a.rows, [&](Index i) {
    Index found = none;
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) found = a.column[k] == i ? k : found;
    for (int c = 0; c < size; ++c) {
      result[i * size + c] = found == none ? 0.0 : a.block_at(found)[c * size + c];
    }
  });
  return result;
}

Csr to_scalar(const Csr& a) {
  const int height = a.block.height;
  const int width = a.block.width;
  Csr result = csr_with_shape(a.scalar_rows(), a.scalar_columns());
  parallel_for(result.rows, [&](Index row) {
    result.start[row + 1] = (a.start[row / height + 1] - a.start[row / height]) * width;
  });
  result.allocate_from_row_lengths();
  parallel_for(result.rows, [&](Index row) {
    Index out = result.start[row];
    for (Offset k = a.start[row / height]; k < a.start[row / height + 1]; ++k) {
      for (int c = 0; c < width; ++c, ++out) {
        result.column[out] = a.column[k] * width + c;
        result.value[out] = a.block_at(k)[row % height * width + c];
      }
    }
  });
  return result;
}

void sort_rows(Csr& a) {
  parallel_ranges(a.rows, [&](Range range) {
    std::vector<std::pair<Index, double>> row;
    for (Index i = range.begin; i < range.end; ++i) {
      row.clear();
      for (Offset k = a.start[i]; k < a.start[i + 1]; ++k)
        row.emplace_back(a.column[k], a.value[k]);
      std::sort(row.begin(), row.end());
      for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
        std::tie(a.column[k], a.value[k]) = row[k - a.start[i]];
      }
    }
  });
}

Csr submatrix(const Csr& a, Indices rows, Indices new_column, Index columns) {
  Csr result = csr_with_shape(count_of(rows), columns, a.block);
  parallel_for(result.rows, [&](Index i) {
    const Indices listed = rows[i] == none ? Indices() : a.columns_of(rows[i]);
    result.start[i + 1] = static_cast<Index>(
        std::ranges::count_if(listed, [&](Index j) { return new_column[j] != none; }));
  });
  result.allocate_from_row_lengths();
  parallel_for(result.rows, [&](Index i) {
    if (rows[i] == none) return;
    Index out = result.start[i];
    for (Offset k = a.start[rows[i]]; k < a.start[rows[i] + 1]; ++k) {
      if (new_column[a.column[k]] == none) continue;
      result.column[out] = new_column[a.column[k]];
      std::copy_n(a.block_at(k), a.block.area(), result.block_at(out++));
    }
  });
  return result;
}

Csr transpose(const Csr& a) {
  const int height = a.block.height;
  const int width = a.block.width;
  Csr result = csr_with_shape(a.columns, a.rows, {width, height});

  // Each part of the rows counts its own share of every column, so all can then write at once.
  // The result is the same however many parts there are.
  constexpr Index most_parts = 8;
  const Index wanted = std::min<Index>(thread_count(), most_parts);
  const Partition partition(a.rows, std::max(a.rows / wanted, default_grain));
  std::vector<Buffer<Index>> next(partition.parts());
  run_tasks(partition.parts(), [&](Index part) {
    next[part].assign(a.columns, 0);
    const Index end = a.start[partition[part].end];
    for (Offset k = a.start[partition[part].begin]; k < end; ++k) ++next[part][a.column[k]];
  });
  parallel_for(a.columns, [&](Index j) {
    Index before = 0;
    for (Buffer<Index>& counts : next) before += std::exchange(counts[j], before);
    result.start[j + 1] = before;
  });
  result.allocate_from_row_lengths();

  const bool scalar = a.block.area() == 1;
  run_tasks(partition.parts(), [&](Index part) {
    const Range rows = partition[part];
    for (Index i = rows.begin; i < rows.end; ++i) {
      for (Offset k = a.start[i], end = a.start[i + 1]; k < end; ++k) {
        const Index out = result.start[a.column[k]] + next[part][a.column[k]]++;
        result.column[out] = i;
        if (scalar) {
          result.value[out] = a.value[k];
          continue;
        }
        const double* from = a.block_at(k);
        double* to = result.block_at(out);
        for (int r = 0; r < height; ++r) {
          for (int c = 0; c < width; ++c) to[c * height + r] = from[r * width + c];
        }
      }
    }
  });
  return result;
}

}  // namespace acmg
