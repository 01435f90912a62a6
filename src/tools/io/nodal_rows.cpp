#include "tools/io/nodal_rows.hpp"

#include <algorithm>

#include "core/parallel.hpp"
#include "tools/io/deck.hpp"

namespace acmg {
namespace {

std::optional<NodalRow> dof_of(std::string_view word) {
  NodalRow row;
  const char* const end = word.data() + word.size();
  const auto [point, error] = std::from_chars(word.data(), end, row.node);
  if (error != std::errc{} || point == end || *point != '.') return std::nullopt;
  const auto [stop, other_error] = std::from_chars(point + 1, end, row.component);
  return other_error == std::errc{} && stop == end ? std::optional(row) : std::nullopt;
}

Buffer<std::int64_t> distinct(std::span<const NodalRow> rows, std::int64_t NodalRow::*part) {
  Buffer<std::int64_t> values;
  for (const NodalRow& row : rows) values.push_back(row.*part);
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

Index place_among(std::span<const std::int64_t> rising, std::int64_t value) {
  const auto found = std::ranges::lower_bound(rising, value);
  return found != rising.end() && *found == value ? static_cast<Index>(found - rising.begin())
                                                  : none;
}

}  // namespace

bool is_dof_list(const InputFile& file) {
  Scanner scanner(file);
  if (!scanner.find_content()) return false;
  const std::optional<NodalRow> first = dof_of(scanner.word());
  return file.is_named(".dof") || (first && first->component > 0 && scanner.at_line_end());
}

std::vector<NodalRow> parse_dof_list(const InputFile& file, Index matrix_rows) {
  std::vector<NodalRow> rows;
  for (Scanner scanner(file); scanner.find_content();) {
    const std::string_view word = scanner.word();
    const std::optional<NodalRow> row = dof_of(word);
    if (!row) scanner.fail("{} is not a node and a component, such as 12.3", excerpt(word));
    scanner.end_line("a node and a component");
    rows.push_back(*row);
  }
  if (std::ssize(rows) != matrix_rows) {
    fail(Fault::file, "{} names {} rows, but the matrix has {}; are both of one run?", file.name(),
         rows.size(), matrix_rows);
  }
  return rows;
}

Buffer<std::int64_t> tags_of(std::span<const NodalRow> rows) {
  return distinct(rows, &NodalRow::node);
}

UnknownMap map_of_unknowns(std::span<const NodalRow> rows, std::span<const std::int64_t> tags,
                           const std::string& mesh_name) {
  constexpr Index most_components = 32;
  const Buffer<std::int64_t> components = distinct(rows, &NodalRow::component);
  const Index width = std::max(count_of(components), 1);
  if (width > most_components) {
    fail(Fault::limit, "{}: the rows name {} components, past the limit of {}", mesh_name, width,
         most_components);
  }
  UnknownMap map{width, filled(checked_count(std::ssize(tags) * width, "unknowns"), none)};
  for (Index row = 0; row < count_of(rows); ++row) {
    const auto [tag, component] = rows[row];
    const Index node = place_among(tags, tag);
    if (node == none && tag < 0) continue;
    if (node == none) {
      fail(Fault::mesh,
           "{} does not fit: it has no node {}, which row {} of the matrix is of; CalculiX makes "
           "new nodes for shells, beams and plane elements, and those solve without the mesh",
           mesh_name, tag, row + 1);
    }
    Index& place = map.rows[node * width + place_among(components, component)];
    if (place != none) {
      fail(Fault::file, "{}: rows {} and {} are both component {} of node {}", mesh_name, place + 1,
           row + 1, component, tag);
    }
    place = row;
  }
  return map;
}

Table parse_concentrated_loads(const InputFile& file, std::span<const NodalRow> rows,
                               const Log& log) {
  Buffer<Index> order = all_indices(count_of(rows));
  const auto label = [&](Index row) { return rows[row]; };
  std::ranges::sort(order, {}, label);
  Table loads = Table::zeros(1, count_of(rows));
  Index listed = 0;
  Index placed = 0;
  const auto check_keyword = [](const Keyword& keyword) {
    if (keyword.name == "cload" && !keyword.parameters.contains("imaginary")) return;
    fail(Fault::file,
         "{}: a load is real *CLOAD lines alone, as *MATRIX OUTPUT, LOAD writes them; acmg "
         "assembles nothing",
         keyword.place);
  };
  read_deck(file, log, check_keyword, [&](const Keyword& /*keyword*/, DataLine& line) {
    const NodalRow row{line.integer("a node's number, not a set's name,"),
                       line.integer("a component")};
    const double value = line.real("the load");
    const auto found = std::ranges::lower_bound(order, row, {}, label);
    ++listed;
    if (found == order.end() || rows[*found] != row) return;
    loads.values[*found] += value;
    ++placed;
  });
  if (placed == 0) fail(Fault::file, "{} has no *CLOAD on any row of the matrix", file.name());
  if (placed < listed) {
    log.message(Severity::warning,
                fmt::format("{}: {} of {} loads are on unknowns that have no row", file.name(),
                            listed - placed, listed));
  }
  return loads;
}

}  // namespace acmg
