#include "tools/io/index_lists.hpp"

#include <algorithm>
#include <array>

#include "core/parallel.hpp"
#include "tools/io/matrix_market.hpp"
#include "tools/io/numbers.hpp"
#include "tools/io/plain_table.hpp"

namespace acmg {
namespace {

/// How many weights precede the nodes in a METIS mesh whose first line is "elements `second`".
/// METIS 5 gives their number there, METIS 4 the kind of element, and other codes a size.
Index metis_weights(double second, Index width) {
  constexpr std::array metis_4_widths{0, 3, 4, 8, 4};
  if (second < 1 || second + 2 > width) return 0;
  const auto code = static_cast<Index>(second);
  return code < count_of(metis_4_widths) && metis_4_widths[code] == width ? 0 : code;
}

/// Takes off a first line that counts the elements, and METIS's weights.
void drop_count_line(const InputFile& file, NumberRows& rows) {
  if (rows.size() < 2 || rows[0].empty() || rows[0].size() > 2) return;
  const ConstVector first = rows[0];
  const Index elements = rows.size() - 1;
  Index width = count_of(rows[1]);
  for (Index row = 1; row < rows.size(); ++row) width = std::min(width, count_of(rows[row]));
  if (count_of(first) >= width) return;

  const double highest = *std::max_element(rows.values.begin() + rows.start[1], rows.values.end());
  const bool nodes_first = first.back() == elements && first[0] >= highest;
  if (first[0] != elements && !nodes_first) {
    file.fail_at(rows.places[0],
                 "the first line is shorter than the rest, so it should count them, but it says {} "
                 "and {} rows follow",
                 first[0], elements);
  }
  const bool may_weigh = first.size() == 2 && first[0] == elements;
  const Index weights = may_weigh ? metis_weights(first[1], width) : 0;
  rows.drop_first_row();
  rows.drop_columns(weights);
}

/// In a strip or a ring of elements the first column also counts up, but then it names a node of
/// the element before or after.
bool is_strip(const NumberRows& rows) {
  const auto names = [&](Index row, double node) {
    return std::ranges::count(rows[row].subspan(1), node) > 0;
  };
  Index linked = 0;
  for (Index row = 1; row < rows.size(); ++row) {
    if (names(row - 1, rows[row][0]) || names(row, rows[row - 1][0])) ++linked;
  }
  return 2 * linked >= rows.size();
}

bool first_column_gives_lengths(const NumberRows& rows) {
  for (Index row = 0; row < rows.size(); ++row) {
    if (rows[row].size() < 3 || rows[row][0] != count_of(rows[row]) - 1) return false;
  }
  return true;
}

void drop_leading_column(const InputFile& file, NumberRows& rows, const Log& log) {
  constexpr Index too_few_to_tell = 8;
  if (rows.size() <= too_few_to_tell) return;
  const bool counts = rows.first_column_counts() && rows[0].size() > 2 && !is_strip(rows);
  if (!counts && !first_column_gives_lengths(rows)) return;
  log.message(Severity::warning,
              fmt::format("{}: the first column counts {}, so it is not taken as an index",
                          file.name(), counts ? "the rows" : "the numbers in its row"));
  rows.drop_columns(1);
}

void convert_items(const InputFile& file, ConstVector values, IndexLists& result) {
  result.lists.items = tabulate<Index>(count_of(values), [&](Index k) {
    if (!is_whole(values[k]) || std::abs(values[k]) >= INT32_MAX - 1) {
      file.fail_at(result.place_of(file, k), "{} is not an index: a whole number below 2^31 - 2",
                   values[k]);
    }
    return static_cast<Index>(values[k]);
  });
}

}  // namespace

const char* IndexLists::place_of(const InputFile& file, Index item) const {
  const auto list =
      static_cast<Index>(std::ranges::upper_bound(lists.start, item) - lists.start.begin() - 1);
  if (!places.empty()) return places[list];
  return place_of_entry(file, list, declared_count ? lists.items[item] : item - lists.start[list]);
}

IndexLists parse_index_lists(const InputFile& file, ListsOf kind, const Log& log) {
  IndexLists result;
  if (!is_matrix_market(file)) {
    NumberRows rows = parse_number_rows(file, log);
    if (kind == ListsOf::elements) {
      drop_count_line(file, rows);
      drop_leading_column(file, rows, log);
    }
    result.lists.start = std::move(rows.start);
    result.places = std::move(rows.places);
    convert_items(file, rows.values, result);
    return result;
  }
  Scanner scanner(file);
  const MatrixMarketHeader header = read_matrix_market_header(scanner);
  if (!header.is_array) return {parse_pattern(file), header.columns, {}};
  const Table table = parse_dense_matrix(file, log);
  checked_count(std::ssize(table.values), "indices");
  result.lists.start = tabulate<Index>(table.rows + 1, [&](Index i) { return i * table.columns; });
  convert_items(file, table.values, result);
  return result;
}

}  // namespace acmg
