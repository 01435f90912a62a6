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
  void drop_columns(Index count, Index first = 0);

  /// Whether the first column counts the rows, from 0 or 1, and others follow it.
  [[nodiscard]] bool first_column_counts() const;
};

/// What a table is expected to hold, which decides the columns that are left out: for `anything`,
/// a first one that the header calls a row number; for `vectors`, such a one anywhere; for
/// `coordinates` also text, and all but those that are headed x, y and z; for `entries`, none.
enum class TableOf { anything, vectors, coordinates, entries };

/// Numbers between spaces, tabs, commas or semicolons, below any title.
NumberRows parse_number_rows(const InputFile& file, const Log& log = {},
                             TableOf kind = TableOf::anything);

/// The columns headed x, y and z, with or without a unit.
std::vector<Index> axis_columns(std::span<const std::string_view> headings);

bool is_rectangular(const NumberRows& rows);

/// Refuses rows of different lengths.
Table to_table(const InputFile& file, NumberRows rows);

}  // namespace acmg
