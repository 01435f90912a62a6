#pragma once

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

}  // namespace acmg
