#include "tools/io/plain_table.hpp"

#include <algorithm>
#include <array>

#include "tools/io/numbers.hpp"
#include "tools/io/scanner.hpp"

namespace acmg {
namespace {

using Fields = std::vector<std::string_view>;
constexpr char any_blank = ' ';

bool has_character(std::string_view text, char c) {
  return text.find(c) != std::string_view::npos;
}

bool is_spreadsheet_error(std::string_view text) {
  constexpr std::array errors{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"};
  return std::ranges::any_of(errors, [&](const char* error) { return text.starts_with(error); });
}

/// A comment starts a line or follows a blank.
std::string_view without_comment(std::string_view line) {
  for (std::size_t k = 0; k < line.size(); ++k) {
    const bool opens = opens_comment(line[k]) || (line[k] == '/' && line.substr(k, 2) == "//");
    if (opens && (k == 0 || is_blank(line[k - 1])) && !is_spreadsheet_error(line.substr(k))) {
      return line.substr(0, k);
    }
  }
  return line;
}

/// Without their quotes, and without empty fields at the end.
void split_fields(std::string_view line, char separator, Fields& fields) {
  fields.clear();
  bool quoted = false;
  for (std::size_t begin = 0, k = 0; k <= line.size(); ++k) {
    if (k < line.size()) {
      quoted ^= line[k] == '"';
      if (quoted || !(separator == any_blank ? is_blank(line[k]) : line[k] == separator)) continue;
    }
    std::string_view field = trim(line.substr(begin, k - begin));
    begin = k + 1;
    if (field.empty() && separator == any_blank) continue;
    if (field.size() > 1 && field.front() == '"' && field.back() == '"') {
      field = trim(field.substr(1, field.size() - 2));
    }
    fields.push_back(field);
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
}

/// A comma that is still inside a field can only be a decimal comma.
std::optional<double> parse_field(std::string_view field) {
  if (const auto value = parse_real(field)) return value;
  std::string pointed(field);
  std::ranges::replace(pointed, ',', '.');
  return parse_real(pointed);
}

char separator_of(std::string_view line) {
  if (has_character(line, ';')) return ';';
  if (has_character(line, '|')) return '|';
  if (!has_character(line, ',')) return any_blank;
  Fields fields;
  split_fields(line, ',', fields);
  const bool blanks_separate = std::ranges::any_of(
      fields, [](std::string_view field) { return std::ranges::any_of(field, is_blank); });
  return blanks_separate ? any_blank : ',';
}

/// A number, or a number that is mistyped.
bool is_numeric(std::string_view field) {
  if (parse_real(field) || is_spreadsheet_error(field)) return true;
  if (field.starts_with('-')) field.remove_prefix(1);
  return !field.empty() && field.find_first_not_of("0123456789.") == std::string_view::npos;
}

struct WordCount {
  Index numbers = 0;
  Index others = 0;
  bool starts_with_number = false;

  /// A line of data with one bad value must be refused, not skipped as a title.
  [[nodiscard]] bool is_title() const {
    return numbers < others || (numbers == others && !starts_with_number);
  }
};

WordCount count_words(std::string_view line) {
  WordCount count;
  while (!line.empty()) {
    const std::string_view word = line.substr(0, line.find_first_of(" \t,;|\""));
    line.remove_prefix(std::min(word.size() + 1, line.size()));
    if (word.empty()) continue;
    if (count.numbers + count.others == 0) count.starts_with_number = is_numeric(word);
    ++(is_numeric(word) ? count.numbers : count.others);
  }
  return count;
}

bool names_row_number(std::string_view heading) {
  constexpr std::array names{"",     "id",   "index",   "i",    "no",      "no.",       "nr",
                             "row",  "tag",  "number",  "node", "node_id", "node id",   "nodeid",
                             "elem", "cell", "element", "eid",  "elem_id", "element_id"};
  return std::ranges::find(names, heading) != names.end();
}

/// Like "0,25" or "-1,5e-3".
bool could_be_one_number(std::string_view line) {
  return !has_character(line, '.') && parse_field(line).has_value();
}

class TableParser {
 public:
  TableParser(const InputFile& file, const Log& log, TableOf kind)
      : file_(file), log_(log), kind_(kind) {}

  NumberRows parse() && {
    find_lines();
    if (!axes_.empty()) return read_axes();
    choose_separator();
    if (kind_ == TableOf::coordinates) find_text_columns();
    for (const std::string_view line : lines_) read_row(line);
    read_header();
    rows_.may_have_decimal_commas =
        separator_ == ',' && rows_.headings.empty() && one_number_a_line();
    return std::move(rows_);
  }

 private:
  void find_lines() {
    if (has_character(file_.text().substr(0, 4096), '\0')) {
      fail(Fault::file, "{} holds binary data, not a table of numbers", file_.name());
    }
    for (Scanner scanner(file_); !scanner.rest().empty();) {
      const std::string_view line = trim(without_comment(scanner.skip_line()));
      if (line.find_first_not_of(",;\"` \t") == std::string_view::npos) continue;
      if (lines_.empty() && is_title(line)) {
        header_ = line;
        if (kind_ == TableOf::coordinates) find_axes();
      } else {
        lines_.push_back(line);
      }
    }
    if (lines_.empty()) file_.fail_at(file_.text().data(), "the file has no rows of numbers");
    if (count_words(header_).numbers > 0)
      warn_of_header("holds numbers, but was taken for a title");
    // pandas numbers the columns, and leaves the cell above its row numbers empty.
    if (lines_.size() > 1 && lines_[0].starts_with(",0") && lines_[1].starts_with("0,") &&
        header_.empty()) {
      header_ = lines_[0];
      lines_.erase(lines_.begin());
    }
  }

  /// Below a header that names the axes, any other column may be text.
  [[nodiscard]] bool is_title(std::string_view line) const {
    const WordCount words = count_words(line);
    return words.is_title() && (axes_.empty() || words.numbers < count_of(axes_));
  }

  /// Only where there are other columns beside them.
  void find_axes() {
    const std::size_t mark = header_.find_first_of(";|,\t");
    separator_ = mark == std::string_view::npos ? any_blank : header_[mark];
    split_fields(header_, separator_, fields_);
    std::erase_if(fields_, [&](std::string_view field) {
      return separator_ == any_blank && (field.starts_with('[') || field.starts_with('('));
    });
    axes_ = axis_columns(fields_);
    if (axes_.size() < 2 || axes_.size() == fields_.size()) axes_.clear();
    named_columns_ = count_of(fields_);
    separator_ = axes_.empty() ? any_blank : separator_;
  }

  NumberRows read_axes() {
    if (!has_character(lines_.back(), separator_)) choose_separator();
    for (const std::string_view line : lines_) {
      split_fields(line, separator_, fields_);
      const bool may_be_shifted = separator_ == any_blank ? count_of(fields_) != named_columns_
                                                          : count_of(fields_) > named_columns_;
      if (may_be_shifted || count_of(fields_) <= std::ranges::max(axes_)) {
        file_.fail_at(line.data(), "this row has {} columns, but the header names {}",
                      fields_.size(), named_columns_);
      }
      for (const Index column : axes_) rows_.values.push_back(read_field(line, column));
      end_row(line);
    }
    rows_.headings.assign({"x", "y", "z"});
    rows_.headings.resize(axes_.size());
    return std::move(rows_);
  }

  /// Those that hold a word in every row, such as names.
  void find_text_columns() {
    for (bool is_first = true; const std::string_view line : lines_) {
      split_fields(line, separator_, fields_);
      if (std::exchange(is_first, false)) is_text_.assign(fields_.size(), lines_.size() > 1);
      for (std::size_t k = 0; k < is_text_.size(); ++k) {
        is_text_[k] = is_text_[k] && k < fields_.size() && !fields_[k].empty() &&
                      !is_numeric(fields_[k]) && !parse_field(fields_[k]) &&
                      std::isalpha(static_cast<unsigned char>(fields_[k][0])) != 0;
      }
      if (std::ranges::count(is_text_, true) == 0) return;
    }
    log_.message(Severity::warning,
                 fmt::format("{}: columns of text are not taken as coordinates", file_.name()));
  }

  [[nodiscard]] bool is_text(Index column) const {
    return column < count_of(is_text_) && is_text_[column];
  }

  void read_header() {
    const Index texts = static_cast<Index>(std::ranges::count(is_text_, true));
    const Index width = indent_ + texts + count_of(rows_[rows_.size() - 1]);
    split_fields(header_, separator_, fields_);
    if (count_of(fields_) > width && separator_ != any_blank && is_rectangular(rows_)) {
      warn_of_header("names more columns than have numbers");
    }
    if (count_of(fields_) != width || width == indent_) return;
    for (Index k = indent_; k < width; ++k) {
      if (!is_text(k)) rows_.headings.push_back(lower_case(fields_[k]));
    }
    if (kind_ == TableOf::entries || rows_.headings.empty()) return;
    if (names_row_number(rows_.headings[0]) && rows_.first_column_counts()) drop_column(0);
    for (Index k = count_of(rows_.headings) - 1; k >= 0 && kind_ == TableOf::vectors; --k) {
      if (rows_.headings.size() > 1 && is_numbering(k)) drop_column(k);
    }
  }

  void drop_column(Index k) {
    rows_.drop_columns(1, k);
    rows_.headings.erase(rows_.headings.begin() + k);
  }

  /// Whether the header calls a column of whole numbers a numbering. Its rows must be in order.
  [[nodiscard]] bool is_numbering(Index k) const {
    const std::string& heading = rows_.headings[k];
    if (!names_row_number(heading) || !is_rectangular(rows_)) return false;
    Index unsorted = none;
    for (Index row = rows_.size() - 1; row >= 0; --row) {
      if (!is_whole(rows_[row][k])) return false;
      if (row > 0 && rows_[row][k] <= rows_[row - 1][k]) unsorted = row;
    }
    // These may as well head values, such as a current.
    if (unsorted == none || heading.size() < 2) return unsorted == none;
    file_.fail_at(rows_.places[unsorted],
                  "the column {} numbers the rows, but does not rise here; sort the table by it",
                  excerpt(heading));
  }

  void warn_of_header(const char* text) const {
    log_.message(Severity::warning,
                 fmt::format("{}: {} {}", file_.locate(header_.data()), excerpt(header_), text));
  }

  [[nodiscard]] bool one_number_a_line() const {
    return std::ranges::all_of(lines_, could_be_one_number);
  }

  /// By the first line that has one, since a line with a count may come first.
  void choose_separator() {
    for (const std::string_view line : lines_) {
      separator_ = separator_of(line);
      if (separator_ != any_blank || has_character(line, ',')) break;
    }
    const auto lacks_comma = [](std::string_view line) { return !has_character(line, ','); };
    if (separator_ == ',' && std::any_of(lines_.begin() + 1, lines_.end(), lacks_comma) &&
        one_number_a_line()) {
      separator_ = any_blank;
    }
  }

  void read_row(std::string_view line) {
    const bool is_size_line = rows_.size() == 0 && !has_character(line, separator_);
    split_fields(line, is_size_line ? any_blank : separator_, fields_);
    if (rows_.size() == 0) {
      while (indent_ < count_of(fields_) && fields_[indent_].empty()) ++indent_;
    }
    for (Index k = 0; k < count_of(fields_); ++k) {
      if (is_text(k)) continue;
      if (k >= indent_) {
        rows_.values.push_back(read_field(line, k));
      } else if (!fields_[k].empty()) {
        file_.fail_at(lines_[0].data(), "column {} is empty", k + 1);
      }
    }
    end_row(line);
  }

  /// A line of separators alone is as good as blank.
  void end_row(std::string_view line) {
    if (std::ssize(rows_.values) == rows_.start.back()) return;
    rows_.start.push_back(checked_count(std::ssize(rows_.values), "numbers in a table"));
    rows_.places.push_back(line.data());
  }

  double read_field(std::string_view line, Index k) {
    const std::string_view field = fields_[k];
    if (field.empty()) file_.fail_at(line.data(), "column {} is empty", k + 1);
    const std::optional<double> value = parse_field(field);
    if (!value || !std::isfinite(*value)) {
      file_.fail_at(line.data(), "column {} is {}, not a finite number", k + 1, excerpt(field));
    }
    has_point_ = has_point_ || has_character(field, '.');
    has_comma_ = has_comma_ || has_character(field, ',');
    if (has_point_ && has_comma_) {
      file_.fail_at(line.data(),
                    "{} is ambiguous, as numbers in this file hold both points and commas; use a "
                    "decimal point, no thousands separator, and one separator between columns",
                    excerpt(field));
    }
    return *value;
  }

  const InputFile& file_;
  const Log& log_;
  TableOf kind_;
  std::string_view header_;
  std::vector<Index> axes_;  ///< the only columns that are read, if any are listed
  Index named_columns_ = 0;
  std::vector<bool> is_text_;
  std::vector<std::string_view> lines_;
  char separator_ = any_blank;
  Index indent_ = 0;  ///< empty columns on the left, as a spreadsheet saves them
  bool has_point_ = false;
  bool has_comma_ = false;
  Fields fields_;
  NumberRows rows_;
};

Index first_uneven_row(const NumberRows& rows) {
  Index row = 0;
  while (row < rows.size() && rows[row].size() == rows[0].size()) ++row;
  return row;
}

}  // namespace

void NumberRows::drop_first_row() {
  const Index length = start[1];
  values.erase(values.begin(), values.begin() + length);
  places.erase(places.begin());
  start.erase(start.begin());
  for (Index& offset : start) offset -= length;
}

void NumberRows::drop_columns(Index count, Index first) {
  Index kept = 0;
  for (Index row = 0; row < size(); ++row) {
    const Index begin = std::exchange(start[row], kept);
    for (Index k = begin; k < start[row + 1]; ++k) {
      if (!Range{first, first + count}.contains(k - begin)) values[kept++] = values[k];
    }
  }
  start.back() = kept;
  values.resize(kept);
}

bool NumberRows::first_column_counts() const {
  for (Index row = 0; row < size(); ++row) {
    if ((*this)[row].size() < 2 || (*this)[row][0] != values[0] + row) return false;
  }
  return size() > 0 && (values[0] == 0 || values[0] == 1);
}

std::vector<Index> axis_columns(std::span<const std::string_view> headings) {
  std::vector<Index> columns;
  for (const char axis : {'x', 'y', 'z'}) {
    const auto found = std::ranges::find_if(headings, [axis](std::string_view heading) {
      return lower_case(heading).starts_with(axis) &&
             (heading.size() == 1 || heading.find_first_of(" [(_") == 1);
    });
    if (found != headings.end()) columns.push_back(static_cast<Index>(found - headings.begin()));
  }
  return columns;
}

NumberRows parse_number_rows(const InputFile& file, const Log& log, TableOf kind) {
  return TableParser(file, log, kind).parse();
}

bool is_rectangular(const NumberRows& rows) {
  return first_uneven_row(rows) == rows.size();
}

Table to_table(const InputFile& file, NumberRows rows) {
  const Index columns = rows.size() > 0 ? count_of(rows[0]) : 0;
  if (const Index row = first_uneven_row(rows); row < rows.size()) {
    file.fail_at(rows.places[row], "this row has {} numbers, but the first has {}",
                 rows[row].size(), columns);
  }
  return {rows.size(), columns, std::move(rows.values)};
}

}  // namespace acmg
