#include "tools/io/matrix_market.hpp"

#include <algorithm>

#include "core/parallel.hpp"
#include "linalg/triplets.hpp"
#include "tools/io/numbers.hpp"

namespace acmg {
namespace {

enum class Part { whole, real, imaginary };

/// The entries that follow the size line, or one part of them.
class Body {
 public:
  using Symmetry = MatrixMarketHeader::Symmetry;

  explicit Body(const InputFile& file, Part part = Part::whole)
      : start_(file), header_(read_matrix_market_header(start_)), part_(part) {
    if (header_.is_complex && part == Part::whole) refuse_complex_values(file);
  }

  /// What an entry's mirror image is multiplied by.
  [[nodiscard]] double mirror_sign() const {
    const bool is_conjugated = header_.symmetry == Symmetry::hermitian && part_ == Part::imaginary;
    return header_.symmetry == Symmetry::skew || is_conjugated ? -1 : 1;
  }

  [[nodiscard]] const MatrixMarketHeader& header() const { return header_; }
  [[nodiscard]] bool is_general() const { return header_.symmetry == Symmetry::general; }

  [[nodiscard]] Buffer<Triplet> triplets() const {
    return read_all<Triplet>([this](Scanner& scanner) { return read_triplet(scanner); });
  }

  [[nodiscard]] Table array() const {
    const auto values = read_all<double>([this](Scanner& scanner) { return read_value(scanner); });
    Table table = Table::zeros(header_.rows, header_.columns);
    const double* next = values.data();
    for (Index j = 0; j < table.columns; ++j) {
      for (Index i = first_listed_row(j); i < table.rows; ++i) {
        const bool is_conjugate_of_itself = i == j && mirror_sign() < 0;
        table[i][j] = is_conjugate_of_itself ? 0 : *next;
        if (!is_general()) table[j][i] = mirror_sign() * table[i][j];
        ++next;
      }
    }
    if (header_.symmetry == Symmetry::hermitian && part_ == Part::imaginary)
      check_diagonal_of_array();
    return table;
  }

  [[nodiscard]] const char* find(Index row, Index column) const {
    if (header_.is_array) return place_of(std::int64_t{column} * header_.rows + row);
    Scanner scanner = start_;
    while (scanner.find_content()) {
      const Triplet entry = read_triplet(scanner);
      if (entry.row == row && entry.column == column) break;
    }
    return scanner.place();
  }

 private:
  [[nodiscard]] Index first_listed_row(Index column) const {
    if (is_general()) return 0;
    return header_.symmetry == Symmetry::skew ? column + 1 : column;
  }

  static Index read_index(Scanner& scanner, const char* what, Index count) {
    const std::int64_t index = scanner.integer(what);
    if (index < 1 || index > count) {
      scanner.fail("{} is {}, outside 1 to {}{}", what, index, count,
                   index == 0 ? "; Matrix Market counts from 1" : "");
    }
    return static_cast<Index>(index - 1);
  }

  Triplet read_triplet(Scanner& scanner) const {
    const Index row = read_index(scanner, "the row", header_.rows);
    const Index column = header_.is_vector ? 0 : read_index(scanner, "the column", header_.columns);
    const double value = header_.is_pattern ? 1 : read_part(scanner, row == column);
    scanner.end_line(header_.is_pattern ? "an entry of a pattern" : "the value");
    if (header_.symmetry == Symmetry::skew && row == column && value != 0) {
      scanner.fail("a skew-symmetric matrix has zeros on its diagonal, not {}", value);
    }
    return {row, column, value};
  }

  double read_part(Scanner& scanner, bool on_diagonal) const {
    if (!header_.is_complex) return scanner.real("the value");
    const double real = scanner.real("the real part");
    const double imaginary = scanner.real("the imaginary part");
    if (part_ == Part::real) return real;
    if (!on_diagonal || header_.symmetry != Symmetry::hermitian) return imaginary;
    constexpr double rounding = 1e-12;
    if (std::abs(imaginary) > rounding * std::abs(real)) {
      scanner.fail(
          "a Hermitian matrix has a real diagonal, but the imaginary part is {}; is it "
          "'symmetric'?",
          imaginary);
    }
    return 0;
  }

  void check_diagonal_of_array() const {
    Scanner scanner = start_;
    for (Index j = 0; j < header_.columns; ++j) {
      for (Index i = j; i < header_.rows && scanner.find_content(); ++i) read_part(scanner, i == j);
    }
  }

  double read_value(Scanner& scanner) const {
    const double value = read_part(scanner, false);
    if (header_.rows > 1 && header_.columns > 1 && !scanner.at_line_end()) {
      scanner.fail(
          "several values on a line could run along a row or down a column; list one a line, "
          "column by column, or remove the banner and the size line to make a plain table");
    }
    return value;
  }

  [[nodiscard]] const char* place_of(std::int64_t entry) const {
    Scanner scanner = start_;
    while (scanner.find_content() && entry-- > 0) {
      header_.is_array && !header_.is_complex ? scanner.word() : scanner.skip_line();
    }
    return scanner.place();
  }

  template <class Entry, class Read>
  [[nodiscard]] Buffer<Entry> read_all(const Read& read) const {
    const std::vector<Scanner> parts = start_.split();
    std::vector<std::vector<Entry>> found(parts.size());
    run_tasks(count_of(parts), [&](Index part) {
      std::vector<Entry> entries;
      for (Scanner scanner = parts[part]; scanner.find_content();) entries.push_back(read(scanner));
      found[part] = std::move(entries);
    });
    Buffer<Entry> all;
    all.reserve(header_.entries);
    for (const auto& entries : found) all.insert(all.end(), entries.begin(), entries.end());
    if (std::ssize(all) != header_.entries) {
      start_.file().fail_at(place_of(header_.entries),
                            "the size line promises {} entries, but the file lists {}",
                            header_.entries, all.size());
    }
    return all;
  }

  Scanner start_;
  MatrixMarketHeader header_;
  Part part_;
};

/// For a symmetric file that lists entries on both sides of the diagonal: those that lack a mirror
/// image. The others must agree with theirs.
Buffer<Triplet> unpaired_entries(const InputFile& file, const Body& body, const Csr& listed) {
  const double sign = body.mirror_sign();
  constexpr double rounding = 1e-12;
  Buffer<Triplet> unpaired;
  for (Index i = 0; i < listed.rows; ++i) {
    for (Offset k = listed.start[i]; k < listed.start[i + 1]; ++k) {
      const Index j = listed.column[k];
      const double value = listed.value[k];
      const Indices other_row = listed.columns_of(j);
      const auto mirror = std::ranges::lower_bound(other_row, i);
      if (mirror == other_row.end() || *mirror != i) {
        unpaired.push_back({i, j, value});
      } else if (const double other = listed.value[&*mirror - listed.column.data()];
                 std::abs(value - sign * other) > rounding * std::abs(value)) {
        file.fail_at(body.find(i, j),
                     "entry ({}, {}) is {} and entry ({}, {}) is {}, against the banner's "
                     "symmetry; list one triangle, or change the banner to 'general'",
                     i + 1, j + 1, value, j + 1, i + 1, other);
      }
    }
  }
  return unpaired;
}

void complete_symmetry(const InputFile& file, const Body& body, Buffer<Triplet>& entries,
                       const Log& log) {
  const MatrixMarketHeader& header = body.header();
  const double sign = body.mirror_sign();
  const auto add_mirror = [&](Triplet t) { entries.push_back({t.column, t.row, sign * t.value}); };
  const bool has_lower = std::ranges::any_of(entries, [](Triplet t) { return t.row > t.column; });
  const bool has_upper = std::ranges::any_of(entries, [](Triplet t) { return t.row < t.column; });
  if (has_lower && has_upper) {
    const Csr listed = csr_from_triplets(header.rows, header.columns, entries);
    std::ranges::for_each(unpaired_entries(file, body, listed), add_mirror);
    log.message(Severity::warning,
                fmt::format("{} declares a symmetry but lists entries of both triangles; they "
                            "agree, and none was doubled",
                            file.name()));
    return;
  }
  entries.reserve(2 * entries.size());
  for (Index k = 0; k < header.entries; ++k) {
    if (entries[k].row != entries[k].column) add_mirror(entries[k]);
  }
}

Buffer<Triplet> nonzeros_of(const Table& table) {
  Buffer<Triplet> entries;
  for (Index i = 0; i < table.rows; ++i) {
    for (Index j = 0; j < table.columns; ++j) {
      if (table[i][j] != 0) entries.push_back({i, j, table[i][j]});
    }
  }
  return entries;
}

Buffer<Triplet> all_entries(const InputFile& file, const Body& body, const Log& log) {
  if (body.header().is_array) return nonzeros_of(body.array());
  Buffer<Triplet> entries = body.triplets();
  if (!body.is_general()) complete_symmetry(file, body, entries, log);
  return entries;
}

Csr sparse_part(const InputFile& file, Part part, const Log& log) {
  const Body body(file, part);
  return csr_from_triplets(body.header().rows, body.header().columns, all_entries(file, body, log));
}

Table dense_part(const InputFile& file, Part part, const Log& log) {
  const Body body(file, part);
  const MatrixMarketHeader& header = body.header();
  if (header.is_array) return body.array();
  const std::int64_t values = std::int64_t{header.rows} * header.columns;
  if (values > 16 * std::int64_t{header.entries} + most_empty_rows) {
    fail(Fault::file, "{} is a sparse {} x {} matrix, where a few dense columns are expected",
         file.name(), header.rows, header.columns);
  }
  Table table = Table::zeros(header.rows, header.columns);
  for (const Triplet& t : all_entries(file, body, log)) table[t.row][t.column] += t.value;
  return table;
}

}  // namespace

MatrixFile parse_matrix_market(const InputFile& file, const Log& log) {
  MatrixFile matrix{"Matrix Market", sparse_part(file, Part::real, log)};
  if (has_complex_banner(file)) matrix.imaginary = sparse_part(file, Part::imaginary, {});
  return matrix;
}

Table parse_dense_matrix(const InputFile& file, const Log& log) {
  return dense_part(file, Part::whole, log);
}

TableParts parse_dense_parts(const InputFile& file, const Log& log) {
  return {dense_part(file, Part::real, log),
          has_complex_banner(file) ? dense_part(file, Part::imaginary, {}) : Table()};
}

Lists parse_pattern(const InputFile& file) {
  const Body body(file);
  if (!body.is_general()) {
    fail(Fault::file, "{} is a symmetric matrix, where lists of nodes or rows are expected",
         file.name());
  }
  const Buffer<Triplet> entries = body.triplets();
  const auto is_value = [](Triplet t) { return t.value < 0 || !is_whole(t.value); };
  if (const auto bad = std::ranges::find_if(entries, is_value); bad != entries.end()) {
    file.fail_at(body.find(bad->row, bad->column),
                 "the value is {}, so this is a matrix, where lists of nodes or rows are expected",
                 bad->value);
  }
  const auto row_of = [&](Index k) { return entries[k].value != 0 ? entries[k].row : none; };
  Lists lists = group_by_label(tabulate<Index>(count_of(entries), row_of), body.header().rows);
  for (Index& item : lists.items) item = entries[item].column;
  return lists;
}

const char* place_of_entry(const InputFile& file, Index row, Index column) {
  return Body(file).find(row, column);
}

}  // namespace acmg
