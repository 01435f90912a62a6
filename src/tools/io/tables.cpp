#include "tools/io/tables.hpp"

#include <algorithm>

#include "tools/io/gmsh.hpp"
#include "tools/io/hypre_ij.hpp"
#include "tools/io/matrix_market.hpp"
#include "tools/io/meshes.hpp"
#include "tools/io/numbers.hpp"
#include "tools/io/petsc_binary.hpp"
#include "tools/io/plain_table.hpp"

namespace acmg {
namespace {

Table transposed(const Table& table) {
  Table result = Table::zeros(table.columns, table.rows);
  for (Index i = 0; i < table.rows; ++i) {
    for (Index j = 0; j < table.columns; ++j) result[j][i] = table[i][j];
  }
  return result;
}

/// The rows of a plain table, less a first line of "rows" or "rows columns".
NumberRows rows_below_size(const InputFile& file, const Log& log, TableOf kind) {
  if (is_mesh_file(file)) {
    fail(Fault::file, "{} is {}, where a table is expected", file.name(),
         is_gmsh(file) ? "a Gmsh mesh" : "an Abaqus or CalculiX deck");
  }
  NumberRows rows = parse_number_rows(file, log, kind);
  if (rows.size() < 2) return rows;
  const ConstVector first = rows[0];
  const std::size_t width = rows[1].size();
  const bool gives_size = !first.empty() && first[0] == rows.size() - 1 &&
                          (first.size() == 1 || first[1] == static_cast<double>(width));
  if (gives_size && first.size() <= 2 && first.size() != width) rows.drop_first_row();
  return rows;
}

void warn_about(const InputFile& file, const Log& log, std::string_view text) {
  log.message(Severity::warning, fmt::format("{}: {}", file.name(), text));
}

Table plain_vectors(const InputFile& file, Index length, const Log& log) {
  NumberRows rows = rows_below_size(file, log, TableOf::vectors);
  if (rows.size() == length + 1 && rows.values[0] == length) rows.drop_first_row();
  if (rows.may_have_decimal_commas && rows.size() == length) {
    file.fail_at(rows.places[0],
                 "each row could be one number with a decimal comma, or two numbers; write a "
                 "decimal point, or a space after each comma");
  }
  if (rows.headings.empty() && rows.size() > 2 && rows.first_column_counts()) {
    warn_about(file, log,
               "the first column counts the rows, but was read as values; if it is a numbering, "
               "add a header line that calls it 'id'");
  }
  return to_table(file, std::move(rows));
}

Table as_vectors(const InputFile& file, Table table, Index length) {
  if (table.rows == length && table.columns > 0) return transposed(table);
  if (table.columns == length && table.rows > 0) return table;
  fail(Fault::file, "{} holds {} rows of {}, but {} rows are needed", file.name(), table.rows,
       table.columns, length);
}

Table plain_coordinates(const InputFile& file, const Log& log) {
  NumberRows rows = rows_below_size(file, log, TableOf::coordinates);
  const std::vector<Index> axes =
      axis_columns(std::vector<std::string_view>(rows.headings.begin(), rows.headings.end()));
  if (rows.headings.empty() && rows.size() > 3 && rows.first_column_counts()) {
    warn_about(file, log, "the first column counts the nodes, so it is not taken as a coordinate");
    rows.drop_columns(1);
  }
  Table table = to_table(file, std::move(rows));
  if (axes.size() < 2) return table;
  Table named = Table::zeros(table.rows, count_of(axes));
  for (Index i = 0; i < table.rows; ++i) {
    for (Index j = 0; j < named.columns; ++j) named[i][j] = table[i][axes[j]];
  }
  return named;
}

Buffer<Index> whole_entries(const InputFile& file, const Table& table) {
  Buffer<Index> entries;
  for (const double value : table.values) {
    if (!is_whole(value) || std::abs(value) >= INT32_MAX) {
      fail(Fault::file, "{}: value {} is {}, where a whole number below 2^31 is expected",
           file.name(), entries.size() + 1, value);
    }
    entries.push_back(static_cast<Index>(value));
  }
  return entries;
}

/// The values of a file that is not a plain table.
std::optional<TableParts> formatted_parts(const InputFile& file, const Log& log) {
  if (is_petsc_binary(file)) return parse_petsc_vectors(file, log);
  if (is_matrix_market(file)) return parse_dense_parts(file, log);
  if (is_hypre_vector(file)) return TableParts{parse_hypre_vector(file, log), {}};
  return std::nullopt;
}

Table real_table_of(const InputFile& file, TableParts parts) {
  if (!parts[1].empty()) refuse_complex_values(file);
  return std::move(parts[0]);
}

}  // namespace

Table parse_table(const InputFile& file, const Log& log) {
  if (auto parts = formatted_parts(file, log)) return real_table_of(file, std::move(*parts));
  return to_table(file, rows_below_size(file, log, TableOf::anything));
}

TableParts parse_vector_parts(const InputFile& file, Index length, const Log& log) {
  std::optional<TableParts> parts = formatted_parts(file, log);
  if (!parts) parts = {plain_vectors(file, length, log), {}};
  auto& [real, imaginary] = *parts;
  return {as_vectors(file, std::move(real), length),
          imaginary.empty() ? Table() : as_vectors(file, std::move(imaginary), length)};
}

Table parse_vectors(const InputFile& file, Index length, const Log& log) {
  return real_table_of(file, parse_vector_parts(file, length, log));
}

Table interleaved(const TableParts& parts) {
  Table both = Table::zeros(parts[0].rows, 2 * parts[0].columns);
  for (std::size_t part = 0; part < 2; ++part) {
    for (std::size_t k = 0; k < parts[part].values.size(); ++k)
      both.values[2 * k + part] = parts[part].values[k];
  }
  return both;
}

Table parse_coordinates(const InputFile& file, const Log& log) {
  if (is_mesh_file(file)) return parse_mesh_file(file, log).coordinates;
  std::optional<TableParts> parts = formatted_parts(file, log);
  Table table = parts ? real_table_of(file, std::move(*parts)) : plain_coordinates(file, log);
  if (table.columns > 3 && table.rows <= 3) table = transposed(table);
  if (table.columns < 1 || table.columns > 3) {
    fail(Fault::file, "{} has {} columns, but coordinates have 1 to 3", file.name(), table.columns);
  }
  return table;
}

UnknownMap parse_unknowns(const InputFile& file, Index matrix_rows, const Log& log) {
  const Table table = parse_table(file, log);
  if (table.empty()) fail(Fault::file, "{} names no unknowns", file.name());
  UnknownMap map{table.columns, whole_entries(file, table)};
  // From 0, a map names row 0 once and never the count; from 1, a 0 marks a missing unknown.
  const Index highest = std::ranges::max(map.rows);
  const Index base = std::ranges::count(map.rows, 0) == 1 && highest < matrix_rows ? 0 : 1;
  if (highest > matrix_rows) {
    const auto place = std::ranges::find(map.rows, highest) - map.rows.begin();
    fail(Fault::file, "{}: node {} names row {}, but the matrix has {} rows", file.name(),
         place / map.components + 1, highest, matrix_rows);
  }
  for (Index& row : map.rows) row = std::max(row - base, none);
  return map;
}

Buffer<Index> parse_labels(const InputFile& file, Index count, const Log& log) {
  const Table table = parse_vectors(file, count, log);
  if (table.rows != 1) {
    fail(Fault::file, "{} has {} columns, but one is needed", file.name(), table.rows);
  }
  return whole_entries(file, table);
}

}  // namespace acmg
