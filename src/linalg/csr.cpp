#include "linalg/csr.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "linalg/block_dispatch.hpp"

namespace acmg {

void Csr::allocate_from_row_lengths() {
  column.resize(counts_to_offsets(start, "matrix entries"));
  value.resize(column.size() * block.area());
}

Offset CsrView::find(Index i, Index j) const {
  const Indices row = columns_of(i).raw;
  const Index wanted = j + column.base;
  // A long row is nearly always in order, and reading it through for each of its neighbours would
  // take quadratic time.
  constexpr std::size_t long_row = 128;
  auto found = row.size() > long_row ? std::ranges::lower_bound(row, wanted) : row.end();
  if (found == row.end() || *found != wanted) found = std::ranges::find(row, wanted);
  return found == row.end() ? none : start[i] + static_cast<Offset>(found - row.begin());
}

Csr copy_of(const CsrView& a) {
  return submatrix(a, all_indices(a.rows), all_indices(a.columns), a.columns);
}

Csr csr_with_shape(Index rows, Index columns, BlockShape block) {
  return {rows, columns, Buffer<Offset>(rows + 1), {}, {}, block};
}

void keep_first_rows(Csr& m, Index rows) {
  m.rows = rows;
  m.start.resize(rows + 1);
  m.column.resize(m.entries());
  m.value.resize(m.column.size() * m.block.area());
}

Buffer<double> diagonal(const Csr& a) {
  const int size = a.block.height;
  return tabulate<double>(a.scalar_rows(), [size, view = CsrView(a)](Index i) {
    return view.at(i / size, i / size, i % size);
  });
}

Csr to_scalar(const Csr& a) {
  const int height = a.block.height;
  const int width = a.block.width;
  return collect_rows(a.scalar_rows(), a.scalar_columns(), [&](Index row, const auto& visit) {
    for (Offset k = a.start[row / height], end = a.start[row / height + 1]; k < end; ++k) {
      for (int c = 0; c < width; ++c)
        visit(a.column[k] * width + c, a.block_at(k)[row % height * width + c]);
    }
  });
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

Csr submatrix(const CsrView& a, Indices rows, Indices new_column, Index columns) {
  Csr result = csr_with_shape(count_of(rows), columns, a.block);
  parallel_for(result.rows, [&](Index i) {
    result.start[i + 1] = 0;
    if (rows[i] == none) return;
    for (const Index j : a.columns_of(rows[i])) result.start[i + 1] += new_column[j] != none;
  });
  result.allocate_from_row_lengths();
  parallel_for(result.rows, [&](Index i) {
    if (rows[i] == none) return;
    Offset out = result.start[i];
    for (Offset k = a.start[rows[i]]; k < a.start[rows[i] + 1]; ++k) {
      if (new_column[a.column[k]] == none) continue;
      result.column[out] = new_column[a.column[k]];
      if (a.block.area() == 1)
        result.value[out++] = a.value[k];
      else
        std::copy_n(a.block_at(k), a.block.area(), result.block_at(out++));
    }
  });
  return result;
}

Csr without_zeros(const CsrView& a) {
  return collect_rows(a.rows, a.columns, [&](Index i, const auto& visit) {
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      if (a.value[k] != 0) visit(a.column[k], a.value[k]);
    }
  });
}

Csr with_diagonal_first(const Csr& a) {
  Csr result = csr_with_shape(a.rows, a.columns, a.block);
  parallel_for(a.rows, [&](Index i) {
    const Indices columns = a.columns_of(i);
    result.start[i + 1] =
        1 + count_of(columns) - static_cast<Index>(std::count(columns.begin(), columns.end(), i));
  });
  result.allocate_from_row_lengths();
  parallel_for(a.rows, [&](Index i) {
    const Index first = result.start[i];
    result.column[first] = i;
    std::fill_n(result.block_at(first), a.block.area(), 0.0);
    for (Offset k = a.start[i], next = first + 1; k < a.start[i + 1]; ++k) {
      const Offset out = a.column[k] == i ? first : next++;
      result.column[out] = a.column[k];
      std::copy_n(a.block_at(k), a.block.area(), result.block_at(out));
    }
  });
  return result;
}

TransposedView::TransposedView(const Csr& a, Index rows) : original(a), start(a.columns + 1) {
  // Each part of the rows counts its own share of every column, so all can then write at once.
  // The result is the same however many parts there are.
  constexpr Index most_parts = 8;
  const Index wanted = std::min<Index>(thread_count(), most_parts);
  const Partition partition(rows, std::max(rows / wanted, default_grain));
  std::vector<Buffer<Index>> next(partition.parts());
  run_tasks(partition.parts(), [&](Index part) {
    next[part].assign(a.columns, 0);
    const Offset end = a.start[partition[part].end];
    for (Offset k = a.start[partition[part].begin]; k < end; ++k) ++next[part][a.column[k]];
  });
  parallel_for(a.columns, [&](Index j) {
    Index before = 0;
    for (Buffer<Index>& counts : next) before += std::exchange(counts[j], before);
    start[j + 1] = before;
  });
  column.resize(counts_to_offsets(start, "matrix entries"));
  entry.resize(column.size());
  run_tasks(partition.parts(), [&](Index part) {
    const Range own = partition[part];
    for (Index i = own.begin; i < own.end; ++i) {
      for (Offset k = a.start[i], end = a.start[i + 1]; k < end; ++k) {
        const Offset out = start[a.column[k]] + next[part][a.column[k]]++;
        column[out] = i;
        entry[out] = k;
      }
    }
  });
}

Buffer<Index> heaviest_columns(const Csr& m) {
  return tabulate<Index>(m.rows, [&](Index i) {
    const auto end = m.value.begin() + m.start[i + 1];
    const auto found = std::max_element(m.value.begin() + m.start[i], end, [](double x, double y) {
      return std::abs(x) < std::abs(y);
    });
    return found == end ? none : m.column[found - m.value.begin()];
  });
}

Csr transpose(const Csr& a) {
  TransposedView view(a);
  const BlockShape block{a.block.width, a.block.height};
  Csr result{a.columns,
             a.rows,
             std::move(view.start),
             std::move(view.column),
             Buffer<double>(a.value.size()),
             block};
  parallel_for(result.rows, [&](Index i) {
    for (Offset k = result.start[i]; k < result.start[i + 1]; ++k)
      transpose_block(a.block_at(view.entry[k]), a.block.height, a.block.width, result.block_at(k));
  });
  return result;
}

}  // namespace acmg
