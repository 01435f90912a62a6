#pragma once

#include <string>
#include <vector>

#include "core/log.hpp"
#include "core/table.hpp"
#include "tools/io/input_file.hpp"

namespace acmg {

/// Rows of numbers, which may differ in length, and where each stands in its file.
struct NumberRows {
  Buffer<Index> start{0};  ///< [size() + 1]
  Buffer<double> values;
  Buffer<const char*> places;            ///< [size()]
  std::vector<std::string> headings;     ///< in lower case, if a line of text names each column
  bool may_have_decimal_commas = false;  ///< each row is like "0,25": one number, or two?

  [[nodiscard]] Index size() const { return count_of(start) - 1; }
  ConstVector operator[](Index row) const {
    return {values.data() + start[row], values.data() + start[row + 1]};
  }
  void drop_first_row();
  void drop_columns(Index count);

  /// Whether the first column counts the rows, from 0 or 1, and others follow it.
  [[nodiscard]] bool first_column_counts() const;
};

/// Numbers between spaces, tabs, commas or semicolons, below any title. A first column that the
/// header calls a row number is left out.
NumberRows parse_number_rows(const InputFile& file, const Log& log = {});

bool is_rectangular(const NumberRows& rows);

/// Refuses rows of different lengths.
Table to_table(const InputFile& file, NumberRows rows);

}  // namespace acmg
