#pragma once

#include <algorithm>

#include "core/parallel.hpp"
#include "core/views.hpp"

namespace acmg {

struct BlockShape {
  int height = 1;
  int width = 1;

  [[nodiscard]] std::size_t area() const { return static_cast<std::size_t>(height) * width; }
  bool operator==(const BlockShape&) const = default;
};

/// A sparse matrix in compressed rows. No row names a column twice, but its columns are in rising
/// order only where a function says so. Inside a hierarchy each entry may be a dense block, and
/// `rows` and `columns` then count blocks; everywhere else the blocks are 1 x 1.
struct Csr {
  Index rows = 0;
  Index columns = 0;
  Buffer<Offset> start{0};  ///< [rows + 1]
  Buffer<Index> column;     ///< [entries]
  Buffer<double> value;     ///< [entries][block.height][block.width]
  BlockShape block;

  [[nodiscard]] Offset entries() const { return start.back(); }
  [[nodiscard]] Index scalar_rows() const { return rows * block.height; }
  [[nodiscard]] Index scalar_columns() const { return columns * block.width; }
  [[nodiscard]] Indices columns_of(Index row) const {
    return {column.data() + start[row], column.data() + start[row + 1]};
  }
  [[nodiscard]] const double* block_at(Offset entry) const {
    return value.data() + entry * block.area();
  }
  double* block_at(Offset entry) { return value.data() + entry * block.area(); }

  /// How many rows are worth a task: a coarse level has few, but long ones.
  [[nodiscard]] Index grain() const {
    return static_cast<Index>(16384.0 * rows /
                              (entries() * static_cast<double>(block.area()) + 1)) +
           1;
  }

  /// The diagonal entry of an unknown, where each row has its diagonal block first.
  [[nodiscard]] double leading_diagonal(Index unknown) const {
    const int size = block.height;
    return size == 1 ? value[start[unknown]]
                     : block_at(start[unknown / size])[unknown % size * (size + 1)];
  }

  /// Sizes `column` and `value`, given each row's length in start[1..].
  void allocate_from_row_lengths();
};

/// The arrays of a Csr, or the caller's own.
struct CsrView {
  Index rows = 0;
  Index columns = 0;
  BasedSpan<Offset> start;
  BasedSpan<Index> column;
  ConstVector value;
  BlockShape block;

  CsrView() = default;
  CsrView(const Csr& a)  // NOLINT(google-explicit-constructor)
      : rows(a.rows),
        columns(a.columns),
        start{a.start},
        column{a.column},
        value(a.value),
        block(a.block) {}

  [[nodiscard]] Offset entries() const { return static_cast<Offset>(column.size()); }
  [[nodiscard]] Index length(Index row) const { return start[row + 1] - start[row]; }
  [[nodiscard]] BasedSpan<Index> columns_of(Index row) const {
    return {column.raw.subspan(start[row], length(row)), column.base};
  }
  [[nodiscard]] const double* block_at(Offset entry) const {
    return value.data() + entry * block.area();
  }

  /// Where entry (i, j) is stored, or `none`.
  [[nodiscard]] Offset find(Index i, Index j) const;

  /// a_ij; of a block, the coupling of `component` to itself.
  [[nodiscard]] double at(Index i, Index j, int component = 0) const {
    const Offset entry = find(i, j);
    return entry == none ? 0.0 : block_at(entry)[component * (block.width + 1)];
  }
};

/// The rows of a matrix's transpose, with rising columns, as references to its entries.
struct TransposedView {
  explicit TransposedView(const Csr& a) : TransposedView(a, a.rows) {}

  /// Of the first `rows` alone.
  TransposedView(const Csr& a, Index rows);

  const Csr& original;
  Buffer<Offset> start;
  Buffer<Index> column;
  Buffer<Offset> entry;  ///< of the original, whose blocks are not transposed

  [[nodiscard]] Indices columns_of(Index row) const {
    return {column.data() + start[row], column.data() + start[row + 1]};
  }
};

Csr copy_of(const CsrView& a);

/// A matrix with room in `start` for the row lengths, ahead of allocate_from_row_lengths().
Csr csr_with_shape(Index rows, Index columns, BlockShape block = {});

void keep_first_rows(Csr& m, Index rows);

/// The matrix of the entries that for_each_entry(i, visit) visits, which it calls twice for each
/// row.
template <class ForEachEntry>
Csr collect_rows(Index rows, Index columns, const ForEachEntry& for_each_entry) {
  Csr m = csr_with_shape(rows, columns);
  parallel_for(rows, [&](Index i) {
    m.start[i + 1] = 0;
    for_each_entry(i, [&](Index, double) { ++m.start[i + 1]; });
  });
  m.allocate_from_row_lengths();
  parallel_for(rows, [&](Index i) {
    Offset out = m.start[i];
    for_each_entry(i, [&](Index j, double value) {
      m.column[out] = j;
      m.value[out++] = value;
    });
  });
  return m;
}

/// The entries on the diagonal, 0 where none is stored.
Buffer<double> diagonal(const Csr& a);

/// The same matrix with 1 x 1 blocks.
Csr to_scalar(const Csr& a);

/// Puts each row's columns in rising order. For 1 x 1 blocks.
void sort_rows(Csr& a);

/// The listed rows (`none` gives an empty one), with column j renamed to new_column[j] or dropped
/// where that is `none`.
Csr submatrix(const CsrView& a, Indices rows, Indices new_column, Index columns);

/// For 1 x 1 blocks.
Csr without_zeros(const CsrView& a);

/// Moves each row's diagonal entry to its front, adding a zero where none is stored.
Csr with_diagonal_first(const Csr& a);

/// For each row, the column of its largest magnitude, or `none`. For 1 x 1 blocks.
Buffer<Index> heaviest_columns(const Csr& m);

/// The transpose, with rising columns.
Csr transpose(const Csr& a);

}  // namespace acmg
