#include <fmt/ranges.h>

#include <algorithm>

#include "tools/io/matrix_market.hpp"

namespace acmg {
namespace {

using Symmetry = MatrixMarketHeader::Symmetry;

/// The banner without its percent signs; the scanner is then on the next line.
std::string_view find_banner(Scanner& scanner) {
  std::string_view misspelt;
  while (scanner.at_line_end() && !scanner.rest().empty()) {
    std::string_view line = scanner.skip_line();
    const bool has_two_signs = line.starts_with("%%");
    line.remove_prefix(std::min(line.find_first_not_of("% \t"), line.size()));
    const std::string lower = lower_case(line.substr(0, 100));
    if (lower.starts_with("matrixmarket")) return line;
    if (has_two_signs && (lower.find("matrix coordinate") != std::string::npos ||
                          lower.find("matrix array") != std::string::npos)) {
      misspelt = line;
    }
  }
  return misspelt;
}

/// The next word of the banner, which must be one of `choices`.
std::string banner_word(Scanner& banner, const char* what,
                        std::initializer_list<std::string_view> choices) {
  std::string word = lower_case(banner.word());
  if (std::ranges::find(choices, word) == choices.end()) {
    banner.fail("the banner's {} is {}; it must be one of: {}", what,
                word.empty() ? "missing" : excerpt(word),
                fmt::join(choices.begin(), choices.end(), ", "));
  }
  return word;
}

MatrixMarketHeader read_banner(Scanner& scanner) {
  const std::string_view line = find_banner(scanner);
  Scanner banner(scanner.file(), line.empty() ? scanner.file().text().substr(0, 0) : line);
  if (lower_case(banner.word()) != "matrixmarket") {
    banner.fail(
        "{}; a Matrix Market file starts with a line such as "
        "'%%MatrixMarket matrix coordinate real general'",
        scanner.file().text().empty() ? "the file is empty" : "there is no banner");
  }
  MatrixMarketHeader header;
  header.is_vector = banner_word(banner, "object", {"matrix", "vector"}) == "vector";
  header.is_array = banner_word(banner, "format", {"coordinate", "array"}) == "array";
  const std::string field = banner_word(
      banner, "field", {"real", "double", "integer", "unsigned-integer", "pattern", "complex"});
  header.is_pattern = field == "pattern";
  header.is_complex = field == "complex";
  const std::string symmetry =
      banner_word(banner, "symmetry", {"general", "symmetric", "skew-symmetric", "hermitian"});
  if (symmetry != "general") {
    header.symmetry = symmetry == "skew-symmetric" ? Symmetry::skew
                      : symmetry == "hermitian"    ? Symmetry::hermitian
                                                   : Symmetry::symmetric;
  }
  if (header.is_array && header.is_pattern) banner.fail("an array cannot be a pattern");
  return header;
}

Index within_limit(const Scanner& scanner, std::int64_t count, const char* what) {
  return checked_size(scanner.file().locate(scanner.place()), count, what);
}

Index read_size(Scanner& scanner, const char* what) {
  return within_limit(scanner, scanner.integer(what), what);
}

std::int64_t array_entries(const MatrixMarketHeader& header) {
  const std::int64_t n = header.rows;
  if (header.symmetry == Symmetry::general) return n * header.columns;
  return n * (header.symmetry == Symmetry::skew ? n - 1 : n + 1) / 2;
}

void check_promise(const Scanner& scanner, const MatrixMarketHeader& header) {
  // An entry takes a digit and a separator at the least.
  if (header.entries > std::ssize(scanner.rest()) / 2) {
    scanner.fail("the size line promises {} entries, but only {} bytes follow; is it cut short?",
                 header.entries, scanner.rest().size());
  }
  if (std::max(header.rows, header.columns) > 2 * std::int64_t{header.entries} + most_empty_rows) {
    scanner.fail(
        "the size line promises {} x {} with only {} entries; at most {} rows or columns "
        "can be empty",
        header.rows, header.columns, header.entries, most_empty_rows);
  }
}

}  // namespace

bool is_matrix_market(const InputFile& file) {
  Scanner scanner(file);
  return !find_banner(scanner).empty();
}

bool has_complex_banner(const InputFile& file) {
  Scanner scanner(file);
  return is_matrix_market(file) && read_banner(scanner).is_complex;
}

MatrixMarketHeader read_matrix_market_header(Scanner& scanner) {
  MatrixMarketHeader header = read_banner(scanner);
  if (!scanner.find_content()) scanner.fail("the file ends before its size line");
  header.rows = read_size(scanner, "the number of rows");
  header.columns = header.is_vector ? 1 : read_size(scanner, "the number of columns");
  if (header.symmetry != Symmetry::general && header.rows != header.columns) {
    scanner.fail("a matrix with symmetry must be square, not {} x {}", header.rows, header.columns);
  }
  const char* entries = "the number of entries";
  header.entries = header.is_array ? within_limit(scanner, array_entries(header), entries)
                                   : read_size(scanner, entries);
  scanner.end_line(header.is_array ? "the size of an array" : entries);
  check_promise(scanner, header);
  return header;
}

}  // namespace acmg
