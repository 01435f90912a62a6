// The formats are those of Duff, Grimes and Lewis (1989 and 1997).
#include "tools/io/harwell_boeing.hpp"

#include <algorithm>

#include "tools/io/fortran_fields.hpp"
#include "tools/io/numbers.hpp"

namespace acmg {
namespace {

/// The lines that follow the title.
struct BoeingLines {
  std::string_view cards;
  std::string_view sizes;
  std::string_view formats;
};

bool is_matrix_type(std::string_view line) {
  const std::string type = lower_case(trim(line).substr(0, 4));
  const auto is_in = [&](int k, std::string_view letters) {
    return letters.find(type[k]) != std::string_view::npos;
  };
  return type.size() == 4 && is_in(0, "rcipq") && is_in(1, "suhzr") && is_in(2, "ae") &&
         is_blank(type[3]);
}

/// Leaves the scanner below the formats.
std::optional<BoeingLines> find_boeing_lines(Scanner& scanner) {
  BoeingLines lines;
  for (int seen = 0; seen < 16 && !scanner.rest().empty(); ++seen) {
    const std::string_view line = trim(scanner.skip_line());
    if (line.empty()) continue;
    lines = {lines.sizes, lines.formats, line};
    if (line.starts_with('(') && is_matrix_type(lines.sizes) && !lines.cards.empty()) return lines;
  }
  return std::nullopt;
}

/// Each group in outer parentheses.
std::vector<std::string_view> formats_in(std::string_view line) {
  std::vector<std::string_view> formats;
  for (std::size_t k = 0, begin = 0, depth = 0; k < line.size(); ++k) {
    if (line[k] == '(' && depth++ == 0) begin = k;
    if (line[k] == ')' && depth > 0 && --depth == 0)
      formats.push_back(line.substr(begin, k + 1 - begin));
  }
  return formats;
}

class BoeingReader {
 public:
  explicit BoeingReader(const InputFile& file) : file_(file), scanner_(file) {
    const std::optional<BoeingLines> lines = find_boeing_lines(scanner_);
    if (!lines) fail(Fault::file, "{} has no Harwell-Boeing header", file.name());
    lines_ = *lines;
    formats_ = formats_in(lines_.formats);
    read_sizes();
    read_line_of_loads();
  }

  MatrixFile read() && {
    start_ = read_indices(0, std::int64_t{columns_} + 1, "pointers", std::int64_t{indices_} + 1);
    if (start_.front() != 0 || start_.back() != indices_ || !std::ranges::is_sorted(start_))
      file_.fail_at(scanner_.place() - 1, "the pointers do not rise from 1 to {}", indices_ + 1);
    row_ = read_indices(1, indices_, "row indices", rows_);
    ListedEntries entries(is_complex());
    is_elemental() ? add_elements(entries) : add_columns(entries);
    if (has_symmetry()) {
      if (!is_elemental() && entries.has_mirrored_pair()) {
        file_.fail_at(lines_.sizes.data(),
                      "the type {} stores one triangle, but entries of both are listed", type_);
      }
      entries.add_mirror_images(type_[1] == 'z'   ? Mirror::skew
                                : type_[1] == 'h' ? Mirror::hermitian
                                                  : Mirror::symmetric);
    }
    MatrixFile matrix =
        std::move(entries).finish(file_, is_rutherford_ ? "Rutherford-Boeing" : "Harwell-Boeing",
                                  rows_, is_elemental() ? rows_ : columns_);
    if (loads_ > 0) matrix.loads = read_loads();
    return matrix;
  }

 private:
  [[nodiscard]] bool is_complex() const { return type_[0] == 'c'; }
  [[nodiscard]] bool is_pattern() const { return type_[0] == 'p' || type_[0] == 'q'; }
  [[nodiscard]] bool has_symmetry() const { return type_[1] != 'u' && type_[1] != 'r'; }
  [[nodiscard]] bool is_elemental() const { return type_[2] == 'e'; }

  Index read_size(Scanner& line, const char* what) const {
    return checked_size(file_.locate(line.place()), line.integer(what), what);
  }

  void read_sizes() {
    Scanner line(file_, lines_.sizes);
    type_ = lower_case(line.word());
    rows_ = read_size(line, "the number of rows");
    columns_ = read_size(line, is_elemental() ? "the number of elements" : "the number of columns");
    indices_ = read_size(line, "the number of entries");
    if (is_elemental() && (is_pattern() || type_[1] == 'r'))
      line.fail("elements of the type {} cannot be assembled into a square matrix", type_);
    if (has_symmetry() && !is_elemental() && rows_ != columns_)
      line.fail("a matrix with symmetry must be square, not {} x {}", rows_, columns_);
  }

  /// Only Harwell-Boeing counts the cards of right-hand sides, and then has a fifth line.
  void read_line_of_loads() {
    Scanner cards(file_, lines_.cards);
    for (int k = 0; k < 4; ++k) cards.integer("a number of lines");
    is_rutherford_ = cards.at_line_end();
    if (is_rutherford_ || cards.integer("a number of lines") <= 0) return;
    scanner_.find_content();
    Scanner line(file_, scanner_.skip_line());
    if (lower_case(line.word()).starts_with('f'))
      loads_ = read_size(line, "the number of right-hand sides");
  }

  Buffer<double> read_numbers(std::size_t format, std::int64_t count, const char* what) {
    if (count == 0) return {};
    if (format >= formats_.size())
      file_.fail_at(lines_.formats.data(), "there is no format for the {}", what);
    return FortranFields(file_, formats_[format]).read(scanner_, count, what);
  }

  /// From 0.
  Buffer<Index> read_indices(std::size_t format, std::int64_t count, const char* what,
                             std::int64_t highest) {
    const char* const place = scanner_.place();
    Buffer<Index> indices;
    for (const double value : read_numbers(format, count, what)) {
      if (!is_whole(value) || value < 1 || value > static_cast<double>(highest)) {
        file_.fail_at(place, "number {} of the {} from here on is {}, outside 1 to {}",
                      indices.size() + 1, what, value, highest);
      }
      indices.push_back(static_cast<Index>(value - 1));
    }
    return indices;
  }

  Buffer<double> read_values(std::size_t format, std::int64_t count, const char* what) {
    return read_numbers(format, is_complex() ? 2 * count : count, what);
  }

  void add(ListedEntries& entries, Index row, Index column, const double*& next) const {
    entries.add(row, column, next[0], is_complex() ? next[1] : 0);
    next += is_complex() ? 2 : 1;
  }

  void add_columns(ListedEntries& entries) {
    const Buffer<double> values =
        is_pattern() ? Buffer<double>(indices_, 1.0) : read_values(2, indices_, "values");
    const double* next = values.data();
    for (Index j = 0; j < columns_; ++j) {
      for (Index k = start_[j]; k < start_[j + 1]; ++k) add(entries, row_[k], j, next);
    }
  }

  /// Each is dense and goes by columns; with symmetry, by those of its lower triangle.
  void add_elements(ListedEntries& entries) {
    const std::int64_t on_diagonal = type_[1] == 'z' ? 0 : 1;
    std::int64_t count = 0;
    for (Index e = 0; e < columns_; ++e) {
      const std::int64_t size = start_[e + 1] - start_[e];
      count += has_symmetry() ? size * (size - 1) / 2 + on_diagonal * size : size * size;
    }
    const Buffer<double> values = read_values(2, count, "values");
    const double* next = values.data();
    for (Index e = 0; e < columns_; ++e) {
      for (Index j = start_[e]; j < start_[e + 1]; ++j) {
        for (auto i = has_symmetry() ? j + 1 - on_diagonal : start_[e]; i < start_[e + 1]; ++i)
          add(entries, row_[i], row_[j], next);
      }
    }
  }

  TableParts read_loads() {
    const Buffer<double> values = read_values(3, std::int64_t{loads_} * rows_, "right-hand sides");
    return split_parts(values, loads_, rows_, is_complex());
  }

  const InputFile& file_;
  Scanner scanner_;
  BoeingLines lines_;
  std::vector<std::string_view> formats_;  ///< of pointers, indices, values and right-hand sides
  std::string type_;
  bool is_rutherford_ = false;
  Index rows_ = 0;
  Index columns_ = 0;  ///< or elements
  Index indices_ = 0;
  Index loads_ = 0;
  Buffer<Index> start_;
  Buffer<Index> row_;
};

}  // namespace

bool is_harwell_boeing(const InputFile& file) {
  Scanner scanner(file);
  return find_boeing_lines(scanner).has_value();
}

MatrixFile parse_harwell_boeing(const InputFile& file) {
  return BoeingReader(file).read();
}

}  // namespace acmg
