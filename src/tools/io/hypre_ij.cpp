#include "tools/io/hypre_ij.hpp"

#include <algorithm>

#include "tools/io/numbers.hpp"
#include "tools/io/scanner.hpp"

namespace acmg {
namespace {

constexpr std::size_t rank_digits = 5;

/// A file's name around its rank.
struct RankName {
  std::string before;
  std::string after;

  [[nodiscard]] std::string of(int rank) const {
    return fmt::format("{}{:0{}}{}", before, rank, rank_digits, after);
  }
};

std::optional<RankName> rank_name_of(std::string_view name) {
  const std::string_view after = name.ends_with(".gz") ? ".gz" : "";
  name.remove_suffix(after.size());
  const std::size_t point = name.find_last_not_of("0123456789");
  if (point == std::string_view::npos || name[point] != '.' ||
      name.size() != point + 1 + rank_digits)
    return std::nullopt;
  return RankName{std::string(name.substr(0, point + 1)), std::string(after)};
}

/// The count of the words on the next line, or 0 unless its first `whole` are whole numbers.
int count_numbers(Scanner& scanner, int whole) {
  if (!scanner.find_content()) return 0;
  int count = 0;
  for (; !scanner.at_line_end(); ++count) {
    const std::optional<double> value = parse_real(scanner.word());
    if (!value || (count < whole && !is_whole(*value))) return 0;
  }
  return count;
}

bool has_four_words(Scanner line) {
  for (int k = 0; k < 3; ++k) line.word();
  return !line.at_line_end();
}

/// The indices from `first` up to `end`, as the ranks so far have them.
struct Extent {
  std::optional<std::int64_t> first;
  std::int64_t end = 0;

  /// Takes a rank's lowest and highest index, unless they do not follow the last rank's.
  bool extend(Scanner& scanner) {
    const std::int64_t lowest = index(scanner);
    const std::int64_t highest = index(scanner);
    if (highest < lowest) return true;
    if (first && lowest != end) return false;
    first = first.value_or(lowest);
    end = highest + 1;
    return true;
  }
  [[nodiscard]] Index size(const InputFile& file) const {
    return checked_size(file.name(), end - first.value_or(end), "the number of rows or columns");
  }

  static std::int64_t index(Scanner& scanner) {
    const std::int64_t value = scanner.integer("an index");
    if (value <= -INT32_MAX || value >= INT32_MAX)
      scanner.fail("an index is {}, past the limit of {}", value, INT32_MAX - 1);
    return value;
  }
};

/// Calls read(scanner) for each rank's file, until it returns false for one that does not follow.
/// Returns the name of the first file that was not read, if there is a name.
std::string for_each_rank(const InputFile& given, const Log& log, FunctionRef<bool(Scanner)> read) {
  const std::optional<RankName> name = rank_name_of(given.name());
  if (!name) {
    read(Scanner(given));
    return "another rank's file";
  }
  bool has_given = false;
  for (int rank = 0;; ++rank) {
    const std::string path = name->of(rank);
    const bool is_given = path == given.name();
    if (!is_given && has_given && !is_a_file(path)) return path;
    std::optional<InputFile> other;
    if (!is_given) other.emplace(path).warn_if_cut_short(log);
    if (!read(Scanner(is_given ? given : *other))) {
      const std::string fault = fmt::format("{}: its rows do not follow the last rank's", path);
      if (!has_given) fail(Fault::file, "{}", fault);
      log.message(Severity::warning, fault + ", so it was taken to be left from another run");
      return path;
    }
    has_given = has_given || is_given;
  }
}

}  // namespace

bool is_hypre_matrix(const InputFile& file) {
  Scanner scanner(file);
  scanner.find_content();
  Scanner header = scanner;
  if (count_numbers(scanner, 4) != 4) return false;
  const bool is_named = rank_name_of(file.name()).has_value();
  if (!scanner.find_content()) return is_named;
  // A table of quadrilaterals and triangles has neither equal ranges nor a point in a value.
  const std::array ranges{header.word(), header.word(), header.word(), header.word()};
  const bool has_point = Scanner(scanner).skip_line().find('.') != std::string_view::npos;
  return count_numbers(scanner, 2) == 3 &&
         (is_named || has_point || (ranges[0] == ranges[2] && ranges[1] == ranges[3]));
}

MatrixFile parse_hypre_matrix(const InputFile& file, const Log& log) {
  Extent rows;
  Extent columns;
  Buffer<Triplet> listed;  // as the files number them
  const std::string missing = for_each_rank(file, log, [&](Scanner scanner) {
    std::int64_t own = rows.end;
    // Files that were joined have several headers.
    for (bool is_first = true; scanner.find_content(); is_first = false) {
      if (is_first || has_four_words(scanner)) {
        own = Scanner(scanner).integer("an index");
        const bool follows = rows.extend(scanner);
        if (!follows && is_first) return false;
        if (!follows || !columns.extend(scanner))
          scanner.fail("these rows and columns do not follow the last rank's");
        scanner.end_line("the ranges of rows and columns");
        continue;
      }
      const std::int64_t i = Extent::index(scanner);
      if (!rows.first || i < std::max(own, *rows.first) || i >= rows.end)
        scanner.fail("the row is {}, outside this rank's {} to {}", i, own, rows.end - 1);
      listed.push_back({static_cast<Index>(i), static_cast<Index>(Extent::index(scanner)),
                        scanner.real("the value")});
    }
    return true;
  });
  const Index row_count = rows.size(file);
  const Index column_count = columns.size(file);
  ListedEntries entries;
  for (const Triplet& t : listed) {
    if (t.column < columns.first.value_or(columns.end) || t.column >= columns.end) {
      fail(Fault::file, "{}: row {} names column {}, which no rank's range holds; is {} missing?",
           file.name(), t.row, t.column, missing);
    }
    entries.add(static_cast<Index>(t.row - *rows.first),
                static_cast<Index>(t.column - *columns.first), t.value);
  }
  return std::move(entries).finish(file, "hypre IJ", row_count, column_count);
}

bool is_hypre_vector(const InputFile& file) {
  Scanner scanner(file);
  return rank_name_of(file.name()) && count_numbers(scanner, 2) == 2 &&
         (!scanner.find_content() || count_numbers(scanner, 1) == 2);
}

Table parse_hypre_vector(const InputFile& file, const Log& log) {
  Extent rows;
  Buffer<double> values;
  for_each_rank(file, log, [&](Scanner scanner) {
    scanner.find_content();
    if (!rows.extend(scanner)) return false;
    scanner.end_line("the range of rows");
    for (auto i = rows.first.value_or(rows.end) + std::ssize(values); i < rows.end; ++i) {
      if (!scanner.find_content()) scanner.fail("the file ends before row {}", i);
      if (scanner.integer("the row") != i) scanner.fail("row {} should be here", i);
      values.push_back(scanner.real("the value"));
      scanner.end_line("the value");
    }
    if (scanner.find_content()) scanner.fail("the rank's rows end before this line");
    return true;
  });
  return {rows.size(file), 1, std::move(values)};
}

}  // namespace acmg
