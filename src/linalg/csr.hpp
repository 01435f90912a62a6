#pragma once

#include <cstddef>

#include "core/buffer.hpp"
#include "core/types.hpp"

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

  /// Sizes `column` and `value`, given each row's length in start[1..].
  void allocate_from_row_lengths();
};

/// A matrix with room in `start` for the row lengths, ahead of allocate_from_row_lengths().
Csr csr_with_shape(Index rows, Index columns, BlockShape block = {});

/// The entries on the diagonal, 0 where none is stored.
Buffer<double> diagonal(const Csr& a);

/// The same matrix with 1 x 1 blocks.
Csr to_scalar(const Csr& a);

/// Puts each row's columns in rising order. For 1 x 1 blocks.
void sort_rows(Csr& a);

/// The listed rows (`none` gives an empty one), with column j renamed to new_column[j] or dropped
/// where that is `none`.
Csr submatrix(const Csr& a, Indices rows, Indices new_column, Index columns);

/// The transpose, with rising columns.
Csr transpose(const Csr& a);

}  // namespace acmg
