#include <acmg/acmg.hpp>
#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>
#include <random>

#include "capi/refusal.hpp"

namespace acmg {
namespace {

using Place = std::pair<int, int>;
using Entries = std::vector<std::pair<Place, double>>;
using Summed = std::map<Place, double>;

/// Whole values, so that sums are exact in any order.
Entries random_entries(int n, int count, std::mt19937& random) {
  Entries entries(n > 0 ? count : 0);
  for (auto& entry : entries) entry = {{random() % n, random() % n}, random() % 9 - 4.0};
  return entries;
}

Summed summed(const Entries& entries) {
  Summed sums;
  for (const auto& [place, value] : entries) sums[place] += value;
  return sums;
}

enum class Format { csr, csc, coo };

template <class Integer>
Matrix build(Format format, int n, Entries entries, int base, int storage = ACMG_GENERAL) {
  for (auto& entry : entries) {
    if (format == Format::csc) std::swap(entry.first.first, entry.first.second);
  }
  if (format != Format::coo) {
    std::stable_sort(entries.begin(), entries.end(),
                     [](const auto& a, const auto& b) { return a.first.first < b.first.first; });
  }
  std::vector<Integer> start(n + 1), major, minor;
  std::vector<double> values;
  start[0] = base;
  for (const auto& [place, value] : entries) {
    ++start[place.first + 1];
    major.push_back(place.first + base);
    minor.push_back(place.second + base);
    values.push_back(value);
  }
  std::partial_sum(start.begin(), start.end(), start.begin());
  if (format == Format::csr) return Matrix::from_csr(start, minor, values, base, storage);
  if (format == Format::csc) return Matrix::from_csc(start, minor, values, base, storage);
  return Matrix::from_coo(n, major, minor, values, base, storage);
}

/// In the order in which they are stored.
Entries entries_of(const Matrix& matrix) {
  const Matrix::Size size = matrix.size();
  std::vector<std::int32_t> start(size.rows + 1), columns(size.entries);
  std::vector<double> values(size.entries);
  check(acmg_matrix_to_csr(matrix.get(), size.rows, size.entries, start.data(), columns.data(),
                           values.data(), 1));
  Entries entries;
  for (int i = 0; i < size.rows; ++i) {
    for (int k = start[i] - 1; k < start[i + 1] - 1; ++k) {
      entries.push_back({{i, columns[k] - 1}, values[k]});
    }
  }
  return entries;
}

void expect_every_format_gives(int n, const Entries& given, int storage, const Summed& sums) {
  const Entries expected(sums.begin(), sums.end());
  for (const Format format : {Format::csr, Format::csc, Format::coo}) {
    for (const int base : {0, 1}) {
      EXPECT_EQ(entries_of(build<std::int32_t>(format, n, given, base, storage)), expected);
      EXPECT_EQ(entries_of(build<std::int64_t>(format, n, given, base, storage)), expected);
    }
  }
}

TEST(MatrixFromArrays, SortsAndSumsEntriesInEveryFormat) {
  std::mt19937 random(1);
  for (const int n : {0, 1, 2, 3, 7, 20}) {
    for (const int count : {0, n, 6 * n}) {
      const Entries entries = random_entries(n, count, random);
      const Summed sums = summed(entries);
      expect_every_format_gives(n, entries, ACMG_GENERAL, sums);
      expect_every_format_gives(n, {sums.begin(), sums.end()}, ACMG_GENERAL, sums);
    }
  }
}

TEST(MatrixFromArrays, FindsASingleDisorderAmongManyRows) {
  std::mt19937 random(2);
  const int n = 5000;
  const Summed sorted = summed(random_entries(n, n, random));
  for (const Place& place : {Place{0, 0}, Place{n / 2 - 1, 0}, Place{n / 2, 0}, Place{n - 1, 0}}) {
    Entries entries(sorted.begin(), sorted.end());
    entries.insert(entries.end(), 2, {place, 1.0});
    const Summed sums = summed(entries);
    EXPECT_EQ(entries_of(build<std::int32_t>(Format::csr, n, entries, 0)),
              Entries(sums.begin(), sums.end()));
  }
}

TEST(MatrixFromArrays, MirrorsEitherTriangleOrAMixOfThem) {
  std::mt19937 random(3);
  const int n = 12;
  Entries lower, upper, mixed, whole;
  for (const auto& [place, value] : random_entries(n, 50, random)) {
    const Place below{std::max(place.first, place.second), std::min(place.first, place.second)};
    const Place above{below.second, below.first};
    lower.emplace_back(below, value);
    upper.emplace_back(above, value);
    mixed.emplace_back((place.first + place.second) % 2 == 0 ? below : above, value);
    whole.emplace_back(below, value);
    if (below != above) whole.emplace_back(above, value);
  }
  for (const Entries& half : {lower, upper, mixed}) {
    expect_every_format_gives(n, half, ACMG_SYMMETRIC_TRIANGLE, summed(whole));
  }
}

/// A sound 2 x 2 matrix from base 1, for each test to spoil.
struct BadArrays : testing::Test {
  std::vector<std::int32_t> start{1, 3, 5};
  std::vector<std::int32_t> lines{1, 1, 2, 2};
  std::vector<std::int32_t> indices{1, 2, 1, 2};
  std::vector<double> values{2, -1, -1, 2};
  Matrix matrix;

  acmg_status csr(int base = 1, int storage = ACMG_GENERAL, std::int64_t n = 2) {
    return acmg_matrix_from_csr(n, start.data(), indices.data(), values.data(), base, storage,
                                matrix.receive());
  }
  acmg_status csc() {
    return acmg_matrix_from_csc(2, start.data(), indices.data(), values.data(), 1, ACMG_GENERAL,
                                matrix.receive());
  }
  acmg_status coo(int base = 1, std::int64_t entries = 4) {
    return acmg_matrix_from_coo(2, entries, lines.data(), indices.data(), values.data(), base,
                                ACMG_GENERAL, matrix.receive());
  }
};

TEST_F(BadArrays, NamesAnIndexOutOfRange) {
  indices[2] = 7;
  EXPECT_THAT(csr(), Refused(ACMG_ERROR_MATRIX, "columns[3] (in row 2) is 7"));
  EXPECT_THAT(csc(), Refused(ACMG_ERROR_MATRIX, "rows[3] (in column 2) is 7"));
  EXPECT_THAT(coo(), Refused(ACMG_ERROR_MATRIX, "columns[3] is 7"));
  indices[2] = INT32_MIN;
  EXPECT_THAT(csr(), Refused(ACMG_ERROR_MATRIX, "is -2147483648"));
  EXPECT_EQ(matrix.get(), nullptr);
}

TEST_F(BadArrays, NamesAValueThatIsNotFinite) {
  values[1] = std::nan("");
  EXPECT_THAT(csr(), Refused(ACMG_ERROR_MATRIX, "values[2] (row 1, column 2) is NaN"));
  EXPECT_THAT(csc(), Refused(ACMG_ERROR_MATRIX, "values[2] (row 2, column 1) is NaN"));
  values[1] = -std::numeric_limits<double>::infinity();
  EXPECT_THAT(csr(), Refused(ACMG_ERROR_MATRIX, "is infinite"));
  EXPECT_THAT(coo(), Refused(ACMG_ERROR_MATRIX, "values[2] (row 1, column 2) is infinite"));
  values[0] = values[1] = std::numeric_limits<double>::max();
  EXPECT_EQ(csr(), ACMG_OK);
  indices[1] = 1;
  EXPECT_THAT(csr(), Refused(ACMG_ERROR_MATRIX, "row 1, column 1 sum to infinity"));
  EXPECT_THAT(coo(), Refused(ACMG_ERROR_MATRIX, "row 1, column 1 sum to infinity"));
}

TEST_F(BadArrays, SeesTheWrongBase) {
  EXPECT_THAT(csr(0), Refused(ACMG_ERROR_MATRIX, "looks like base 1"));
  EXPECT_THAT(coo(0), Refused(ACMG_ERROR_MATRIX, "pass base 1"));
  indices = {0, 1, 0, 1};
  EXPECT_THAT(csr(), Refused(ACMG_ERROR_MATRIX, "pass base 0"));
}

TEST_F(BadArrays, RefusesOffsetsThatFall) {
  start = {1, 4, 3};
  EXPECT_THAT(csr(), Refused(ACMG_ERROR_MATRIX, "row_start[3] is 3, below the 4"));
  start = {1, 3, INT32_MIN + 5};
  EXPECT_THAT(csr(), Refused(ACMG_ERROR_MATRIX, "overflowed"));
}

TEST_F(BadArrays, RefusesBothHalvesAsATriangle) {
  EXPECT_THAT(csr(1, ACMG_SYMMETRIC_TRIANGLE), Refused(ACMG_ERROR_MATRIX, "(1, 2) and (2, 1)"));
}

TEST_F(BadArrays, RefusesHugeCountsBeforeReadingAnything) {
  const std::int64_t huge = std::int64_t{1} << 32;
  EXPECT_THAT(csr(1, ACMG_GENERAL, huge), Refused(ACMG_ERROR_LIMIT, "4294967296 rows"));
  EXPECT_THAT(coo(1, huge), Refused(ACMG_ERROR_LIMIT, "4294967296 entries"));
  std::vector<std::int64_t> wide_start{0, huge + 1};
  const std::int64_t wide_index = huge;
  const auto csr64 = [&] {
    return acmg_matrix_from_csr64(1, wide_start.data(), &wide_index, values.data(), 0, ACMG_GENERAL,
                                  matrix.receive());
  };
  EXPECT_THAT(csr64(), Refused(ACMG_ERROR_LIMIT, "4294967297 entries"));
  wide_start[1] = 1;
  EXPECT_THAT(csr64(), Refused(ACMG_ERROR_MATRIX, "is 4294967296"));
}

TEST(MatrixHandle, MultipliesWhenRectangular) {
  const std::vector<std::int32_t> start{0, 2, 3}, columns{2, 0, 1};
  const std::vector<double> values{1, 2, 3};
  Matrix matrix;
  check(acmg_matrix_from_rectangular_csr(2, 3, start.data(), columns.data(), values.data(), 0,
                                         matrix.receive()));
  std::vector<double> x{1, 10, 100}, y(2);
  matrix.multiply(x, y);
  EXPECT_THAT(y, testing::ElementsAre(102, 30));
  EXPECT_THAT(acmg_matrix_multiply(matrix.get(), 3, x.data(), 2, x.data() + 1),
              Refused(ACMG_ERROR_ARGUMENT, "overlap"));
  EXPECT_THAT(acmg_setup(Solver().get(), matrix.get(), nullptr),
              Refused(ACMG_ERROR_MATRIX, "square"));
}

TEST(MatrixHandle, SurvivesAFileBitForBit) {
  const Entries entries{{{0, 0}, 0.1}, {{0, 1}, -1e-300}, {{1, 0}, 1.0 / 3}};
  const std::string path = "round_trip.mtx";
  build<std::int32_t>(Format::coo, 2, entries, 0).write(path);
  EXPECT_EQ(entries_of(Matrix::read(path)), entries);
  std::remove(path.c_str());
  EXPECT_THAT(acmg_matrix_read(path.c_str(), Matrix().receive()), Refused(ACMG_ERROR_FILE, path));
}

}  // namespace
}  // namespace acmg
