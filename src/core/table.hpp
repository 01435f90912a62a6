#pragma once

#include <algorithm>

#include "core/buffer.hpp"
#include "core/types.hpp"

namespace acmg {

/// A dense array stored by rows: coordinates, near-nullspace vectors, the contents of a file.
struct Table {
  Index rows = 0;
  Index columns = 0;
  Buffer<double> values;  ///< [rows][columns]

  static Table zeros(Index rows, Index columns) {
    return {rows, columns, Buffer<double>(static_cast<std::size_t>(rows) * columns, 0.0)};
  }
  [[nodiscard]] bool empty() const { return values.empty(); }
  Vector operator[](Index row) { return {values.data() + offset(row), width()}; }
  ConstVector operator[](Index row) const { return {values.data() + offset(row), width()}; }

 private:
  [[nodiscard]] std::size_t width() const { return columns; }
  [[nodiscard]] std::size_t offset(Index row) const { return row * width(); }
};

/// The listed rows, with zeros for one that the table lacks. Empty stays empty.
inline Table rows_of(const Table& table, Indices rows) {
  if (table.empty() && !rows.empty()) return {};
  Table chosen = Table::zeros(count_of(rows), table.columns);
  for (Index k = 0; k < chosen.rows; ++k) {
    if (Range{0, table.rows}.contains(rows[k]))
      std::ranges::copy(table[rows[k]], chosen[k].begin());
  }
  return chosen;
}

}  // namespace acmg
