#include "tools/io/writers.hpp"

#include "core/error.hpp"
#include "tools/io/numbers.hpp"
#include "tools/io/output_file.hpp"

namespace acmg {
namespace {

using AppendEntry = FunctionRef<void(Index, Index, std::string&)>;

/// append(row, column, text) adds one value.
void write_array(const std::string& path, const char* field, Index rows, Index columns,
                 AppendEntry append) {
  OutputFile file(path);
  file.write(fmt::format("%%MatrixMarket matrix array {} general\n{} {}\n", field, rows, columns));
  for (Index j = 0; j < columns; ++j) {
    file.write_each(rows, [&](Index i, std::string& text) {
      append(i, j, text);
      text += '\n';
    });
  }
  file.commit();
}

/// With no values, a pattern.
template <class Start>
void write_coordinates(const std::string& path, const Start& start, BasedSpan<Index> column,
                       Index columns, const ConstVector* values) {
  const Index rows = count_of(start) - 1;
  OutputFile file(path);
  file.write(fmt::format("%%MatrixMarket matrix coordinate {} general\n{} {} {}\n",
                         values != nullptr ? "real" : "pattern", rows, columns, start[rows]));
  file.write_each(rows, [&](Index i, std::string& text) {
    for (Offset k = start[i]; k < start[i + 1]; ++k) {
      append_integer(text, i + 1);
      append_integer(text += ' ', column[k] + 1);
      if (values != nullptr) append_real(text += ' ', (*values)[k]);
      text += '\n';
    }
  });
  file.commit();
}

}  // namespace

void write_matrix(const std::string& path, const CsrView& a) {
  write_coordinates(path, a.start, a.column, a.columns, &a.value);
}

void write_complex_matrix(const std::string& path, const ComplexView& a) {
  OutputFile file(path);
  file.write(fmt::format("%%MatrixMarket matrix coordinate complex general\n{} {} {}\n", a.rows(),
                         a.form.columns / 2, a.form.entries() / 4));
  file.write_each(a.rows(), [&](Index i, std::string& text) {
    a.for_each_entry(i, [&](Index j, Complex value) {
      append_integer(text, i + 1);
      append_integer(text += ' ', j + 1);
      append_real(text += ' ', value.real());
      append_real(text += ' ', value.imag());
      text += '\n';
    });
  });
  file.commit();
}

void write_table(const std::string& path, const Table& table) {
  write_array(path, "real", table.rows, table.columns,
              [&](Index i, Index j, std::string& text) { append_real(text, table[i][j]); });
}

void write_vectors(const std::string& path, ConstVector values, Index columns) {
  const std::size_t rows = values.size() / columns;
  write_array(
      path, "real", static_cast<Index>(rows), columns,
      [&](Index i, Index j, std::string& text) { append_real(text, values[j * rows + i]); });
}

void write_complex_vectors(const std::string& path, ConstVector values, Index columns) {
  const std::size_t rows = values.size() / 2 / columns;
  write_array(path, "complex", static_cast<Index>(rows), columns,
              [&](Index i, Index j, std::string& text) {
                append_real(text, values[2 * (j * rows + i)]);
                append_real(text += ' ', values[2 * (j * rows + i) + 1]);
              });
}

void write_indices(const std::string& path, Indices indices, Index columns) {
  write_array(path, "integer", count_of(indices) / columns, columns,
              [&](Index i, Index j, std::string& text) {
                append_integer(text, indices[i * columns + j] + 1);
              });
}

void write_elements(const std::string& path, const Lists& elements, Index nodes) {
  const Index width = elements.size() > 0 ? count_of(elements[0]) : 1;
  bool one_kind = width > 0;
  for (Index e = 0; e < elements.size(); ++e) one_kind &= count_of(elements[e]) == width;
  if (one_kind) {
    write_indices(path, elements.items, width);
    return;
  }
  Lists present;
  for (Index e = 0; e < elements.size(); ++e) {
    for (const Index node : elements[e]) {
      if (node != none) present.items.push_back(node);
    }
    present.start.push_back(count_of(present.items));
  }
  write_coordinates(path, present.start, {present.items}, nodes, nullptr);
}

}  // namespace acmg
