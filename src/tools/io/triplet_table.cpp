#include "tools/io/triplet_table.hpp"

#include <algorithm>
#include <map>

#include "tools/io/nodal_rows.hpp"
#include "tools/io/numbers.hpp"
#include "tools/io/plain_table.hpp"

namespace acmg {
namespace {

constexpr std::size_t abaqus_columns = 5;

bool is_from_calculix(const InputFile& file) {
  return file.is_named(".sti") || file.is_named(".mas") || file.is_named(".con");
}

/// The lines of entries, and the sizes that a line above them gives.
class TripletLines {
 public:
  TripletLines(const InputFile& file, const Log& log) : file_(file) {
    if (file.text().substr(0, 4096).find("*USER ELEMENT") != std::string_view::npos) {
      fail(Fault::file,
           "{} holds Abaqus's element matrices; assemble them by *MATRIX GENERATE, and write them "
           "by *MATRIX OUTPUT",
           file.name());
    }
    rows_ = parse_number_rows(file, log, TableOf::entries);
    arrange_by_headings();
    width_ = rows_[rows_.size() - 1].size();
    if (rows_.size() > 2) width_ = rows_[1].size();
    if (width_ < 3 || width_ > abaqus_columns) {
      file.fail_at(rows_.places[std::min(1, rows_.size() - 1)],
                   "there is no banner, and this line is not an entry: row, column and value; a "
                   "dense matrix needs the banner '%%MatrixMarket matrix array real general'");
    }
    for (Index line = rows_[0].size() < width_ ? 1 : 0; line < rows_.size(); ++line) check(line);
    if (width_ < abaqus_columns || rows_[0].size() < width_) read_size_line();
  }

  [[nodiscard]] bool is_from_abaqus() const { return width_ == abaqus_columns; }

  /// Whether most rows have an entry on the diagonal, and the values are not indices too.
  [[nodiscard]] bool looks_like_matrix() const {
    const std::size_t half = is_from_abaqus() ? 2 : 1;
    bool has_values = declared_rows_.has_value();
    std::map<std::pair<double, double>, bool> has_diagonal;
    for (Index line = 0; line < rows_.size(); ++line) {
      const ConstVector entry = rows_[line];
      has_diagonal[{entry[0], entry[half - 1]}] |=
          std::ranges::equal(entry.first(half), entry.subspan(half, half));
      has_values = has_values || entry[2 * half] < 0 || !is_whole(entry[2 * half]);
    }
    const auto diagonals = std::ranges::count_if(has_diagonal, [](auto row) { return row.second; });
    return has_values && diagonals > 1 && 2 * diagonals > std::ssize(has_diagonal);
  }

  [[nodiscard]] MatrixFile by_numbers(const Log& log) const {
    const auto [lowest, highest] = index_range(0);
    if (lowest < 0)
      fail(Fault::file, "{} names the negative row or column {}", file_.name(), lowest);
    const Index base = lowest == 0 ? 0 : 1;
    const Index named = static_cast<Index>(highest) + 1 - base;
    const Index rows = declared_rows_.value_or(named);
    const Index columns = declared_columns_.value_or(rows);
    ListedEntries entries(width_ == 4);
    for (Index line = 0; line < rows_.size(); ++line) {
      const ConstVector entry = rows_[line];
      const Index i = static_cast<Index>(entry[0]) - base;
      const Index j = static_cast<Index>(entry[1]) - base;
      if (i >= rows || j >= columns) {
        file_.fail_at(rows_.places[line],
                      "entry ({}, {}) is outside the {} x {} of the first line, counting from {}",
                      entry[0], entry[1], rows, columns, base);
      }
      entries.add(i, j, entry[2], entry.back());
    }
    if (rows == columns && entries.is_one_triangle()) {
      entries.add_mirror_images(Mirror::symmetric);
      if (!is_from_calculix(file_)) {
        log.message(
            Severity::warning,
            fmt::format("{} lists one triangle, so the matrix was taken to be symmetric; if "
                        "it is not, give it a Matrix Market banner",
                        file_.name()));
      }
    }
    return std::move(entries).finish(file_, is_from_calculix(file_) ? "CalculiX" : "triplets", rows,
                                     columns);
  }

  /// The rows go by rising node, and then by component.
  [[nodiscard]] MatrixFile by_nodes() const {
    const auto label = [&](Index line, int side) {
      return NodalRow{static_cast<std::int64_t>(rows_[line][2 * side]),
                      static_cast<std::int64_t>(rows_[line][2 * side + 1])};
    };
    std::vector<NodalRow> labels;
    for (Index line = 0; line < rows_.size(); ++line)
      labels.insert(labels.end(), {label(line, 0), label(line, 1)});
    std::ranges::sort(labels);
    labels.erase(std::unique(labels.begin(), labels.end()), labels.end());
    const auto row_of = [&](NodalRow row) {
      return static_cast<Index>(std::ranges::lower_bound(labels, row) - labels.begin());
    };
    ListedEntries entries;
    for (Index line = 0; line < rows_.size(); ++line)
      entries.add(row_of(label(line, 0)), row_of(label(line, 1)), rows_[line].back());
    if (!entries.has_mirrored_pair()) entries.add_mirror_images(Mirror::symmetric);
    MatrixFile matrix =
        std::move(entries).finish(file_, "Abaqus", count_of(labels), count_of(labels));
    matrix.nodal_rows = std::move(labels);
    return matrix;
  }

 private:
  /// Where a header names the row and the column, they may stand anywhere, beside a numbering.
  void arrange_by_headings() {
    const std::vector<std::string>& headings = rows_.headings;
    const auto find = [&](std::initializer_list<std::string_view> names) {
      return static_cast<Index>(std::ranges::find_first_of(headings, names) - headings.begin());
    };
    std::vector<Index> order{find({"row", "rows", "i"}),
                             find({"col", "cols", "column", "columns", "j"})};
    if (std::ranges::max(order) == count_of(headings) || !is_rectangular(rows_)) return;
    for (Index k = 0; k < count_of(headings); ++k) {
      if (k != order[0] && k != order[1] && k != find({"", "id", "index"})) order.push_back(k);
    }
    if (order.size() == 4 && headings[order[2]].starts_with("im")) std::swap(order[2], order[3]);
    if (order.size() != 3 && !(order.size() == 4 && headings[order[3]].starts_with("im"))) {
      fail(Fault::file,
           "{} has {} columns beside those of the row and the column, and one value is needed",
           file_.name(), order.size() - 2);
    }
    NumberRows arranged;
    arranged.places = std::move(rows_.places);
    for (Index line = 0; line < rows_.size(); ++line) {
      for (const Index k : order) arranged.values.push_back(rows_[line][k]);
      arranged.start.push_back(count_of(arranged.values));
    }
    rows_ = std::move(arranged);
  }

  void check(Index line) const {
    const ConstVector entry = rows_[line];
    if (entry.size() != width_) {
      file_.fail_at(rows_.places[line], "this line has {} numbers, but an entry has {}",
                    entry.size(), width_);
    }
    for (const double index : entry.first(is_from_abaqus() ? 4 : 2)) {
      if (!is_whole(index) || std::abs(index) >= INT32_MAX - 1) {
        file_.fail_at(
            rows_.places[line],
            "there is no banner, and {} is not a row or column: a whole number below 2^31", index);
      }
    }
  }

  [[nodiscard]] std::pair<double, double> index_range(Index first_line) const {
    std::pair<double, double> range{INFINITY, 0};
    for (Index line = first_line; line < rows_.size(); ++line) {
      const auto [low, high] = std::minmax(rows_[line][0], rows_[line][1]);
      range = {std::min(range.first, low), std::max(range.second, high)};
    }
    return range;
  }

  /// "rows", "rows columns", "rows entries" or "rows columns entries". The last looks like an
  /// entry, but one that no other passes, and whose value counts them.
  void read_size_line() {
    const ConstVector first = rows_[0];
    const double listed = rows_.size() - 1;
    const bool is_short = first.size() < width_;
    if (is_short && first.size() > 3) check(0);
    if (listed == 0 || first.size() > 3) return;
    const double highest = index_range(1).second;
    const bool covers = first.size() == 3 && std::max(first[0], first[1]) >= highest &&
                        is_whole(first[2]) && first[2] >= std::min({first[0], first[1], listed});
    if (!is_short && !covers) return;
    const auto size = [&](double value) {
      if (!is_whole(value)) file_.fail_at(rows_.places[0], "{} is not a size", value);
      return checked_size(file_.locate(rows_.places[0]), static_cast<std::int64_t>(value),
                          "a size");
    };
    if (first.size() == 3 && first[2] != listed) {
      if (!is_short && first[2] < listed && !is_listed_again(first)) return;
      file_.fail_at(rows_.places[0],
                    "the first line promises {} entries, but the file lists {}; if that line is "
                    "itself an entry, move it down",
                    first[2], listed);
    }
    if (!first.empty()) declared_rows_ = size(first[0]);
    if (first.size() == 3 || (first.size() == 2 && first[1] != listed))
      declared_columns_ = size(first[1]);
    rows_.drop_first_row();
  }

  [[nodiscard]] bool is_listed_again(ConstVector first) const {
    for (Index line = 1; line < rows_.size(); ++line) {
      if (rows_[line][0] == first[0] && rows_[line][1] == first[1]) return true;
    }
    return false;
  }

  const InputFile& file_;
  NumberRows rows_;
  std::size_t width_ = 0;
  std::optional<Index> declared_rows_;
  std::optional<Index> declared_columns_;
};

}  // namespace

bool is_triplet_table(const InputFile& file) {
  if (is_from_calculix(file)) return true;
  try {
    return TripletLines(file, {}).looks_like_matrix();
  } catch (const Error&) {
    return false;
  }
}

MatrixFile parse_triplet_table(const InputFile& file, const Log& log) {
  const TripletLines lines(file, log);
  if (lines.is_from_abaqus()) return lines.by_nodes();
  MatrixFile matrix = lines.by_numbers(log);
  if (const std::string path = file.path_beside(".dof"); is_from_calculix(file) && is_a_file(path))
    matrix.nodal_rows = parse_dof_list(InputFile(path), matrix.real.rows);
  return matrix;
}

}  // namespace acmg
