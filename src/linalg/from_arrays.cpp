#include "linalg/from_arrays.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <limits>
#include <type_traits>

#include "core/instructions.hpp"
#include "linalg/triplets.hpp"

namespace acmg {
namespace {

/// index - base, where anything below the base wraps round to a huge number.
template <class Integer>
auto above_base(Integer index, int base) {
  using Unsigned = std::make_unsigned_t<Integer>;
  return static_cast<Unsigned>(index) - static_cast<Unsigned>(base);
}

template <class Integer>
bool in_range(Integer index, Index count, int base) {
  return above_base(index, base) < static_cast<std::uint32_t>(count);
}

/// Has its top bit set for a NaN or an infinity. Unlike std::isfinite, it vectorises on any target.
std::uint64_t overflowing_exponent(double value) {
  constexpr std::uint64_t exponent_unit = std::uint64_t{1} << 52;
  return (std::bit_cast<std::uint64_t>(value) & 0x7ff * exponent_unit) + exponent_unit;
}

void require_entries(const void* array, const char* name, Offset entries) {
  if (array == nullptr && entries > 0) {
    fail(Fault::argument, "{} is NULL, but the matrix has {} entries", name, entries);
  }
}

[[noreturn]] void refuse_index(const char* array, Offset position, const std::string& place,
                               std::int64_t index, Index count, int base) {
  const char* hint = "";
  if (base == 0 && index == count) hint = "; if the indices count from 1, pass base 1";
  if (base == 1 && index == 0) hint = "; if the indices count from 0, pass base 0";
  fail(Fault::matrix, "{0}[{1}]{2} is {3}, but with base {4} the {0} are {4} to {5}{6}", array,
       position + base, place, index, base, count - 1 + base, hint);
}

[[noreturn]] void refuse_value(Offset position, std::int64_t row, std::int64_t column, double value,
                               int base) {
  fail(Fault::matrix, "values[{}] (row {}, column {}) is {}; every entry must be finite",
       position + base, row, column, std::isnan(value) ? "NaN" : "infinite");
}

/// Finds and names the first bad entry of these lines (rows of CSR, columns of CSC).
template <class Integer>
void refuse_bad_entries(const CompressedArrays<Integer>& arrays, Index columns, Range lines) {
  const bool by_rows = arrays.compression == Compression::by_rows;
  for (Index i = lines.begin; i < lines.end; ++i) {
    const std::int64_t line = i + arrays.base;
    for (Offset k = arrays.start[i] - arrays.base; k < arrays.start[i + 1] - arrays.base; ++k) {
      const std::int64_t index = arrays.indices[k];
      if (!in_range(index, columns, arrays.base)) {
        refuse_index(by_rows ? "columns" : "rows", k,
                     fmt::format(" (in {} {})", by_rows ? "row" : "column", line), index, columns,
                     arrays.base);
      }
      if (!std::isfinite(arrays.values[k])) {
        refuse_value(k, by_rows ? line : index, by_rows ? index : line, arrays.values[k],
                     arrays.base);
      }
    }
  }
}

/// Checks the entries of these lines in loops without branches.
template <class Integer>
void check_entries(const CompressedArrays<Integer>& arrays, Index columns, Range lines) {
  const std::int64_t begin = arrays.start[lines.begin] - arrays.base;
  const std::int64_t end = arrays.start[lines.end] - arrays.base;
  Index stray = 0;
  for (std::int64_t k = begin; k < end; ++k)
    stray |= static_cast<Index>(!in_range(arrays.indices[k], columns, arrays.base));
  std::uint64_t overflow = 0;
  for (std::int64_t k = begin; k < end; ++k) overflow |= overflowing_exponent(arrays.values[k]);
  if (stray != 0 || overflow >> 63 != 0) refuse_bad_entries(arrays, columns, lines);
}

/// Counts the columns that are not above the one before them in their row. Rows are short, so it is
/// quicker to count across them all and then take back what fell on a row's first entry.
Offset count_descents(const CsrView& a, Range rows) {
  const Index* const column = a.column.raw.data();
  const Offset begin = a.start[rows.begin];
  const Offset end = a.start[rows.end];
  Offset descents = 0;
  for (Offset k = begin + 1; k < end; ++k) descents += column[k] <= column[k - 1];
  for (Index i = rows.begin; i < rows.end; ++i) {
    const Offset k = a.start[i];
    if (k > begin && k < a.start[i + 1]) descents -= column[k] <= column[k - 1];
  }
  return descents;
}

/// Of a matrix with sorted rows.
Csr sum_duplicates(const Csr& a) {
  return collect_rows(a.rows, a.columns, [&](Index i, const auto& visit) {
    for (Offset k = a.start[i], end = a.start[i + 1]; k < end; ++k) {
      double sum = a.value[k];
      while (k + 1 < end && a.column[k + 1] == a.column[k]) sum += a.value[++k];
      visit(a.column[k], sum);
    }
  });
}

void refuse_overflowed_sums(const Csr& a, int base) {
  parallel_for(a.rows, [&](Index i) {
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      if (!std::isfinite(a.value[k])) {
        fail(Fault::matrix, "the duplicates at row {}, column {} sum to infinity; scale the matrix",
             i + base, a.column[k] + base);
      }
    }
  });
}

/// Calls visit(j, a_ij, b_ij) for each column of row i of either matrix, rising; 0 where absent.
template <class Visit>
void merge_rows(const Csr& a, const Csr& b, Index i, const Visit& visit) {
  constexpr Index past_all = std::numeric_limits<Index>::max();
  for (Offset k = a.start[i], m = b.start[i]; k < a.start[i + 1] || m < b.start[i + 1];) {
    const Index in_a = k < a.start[i + 1] ? a.column[k] : past_all;
    const Index in_b = m < b.start[i + 1] ? b.column[m] : past_all;
    const Index j = std::min(in_a, in_b);
    visit(j, in_a == j ? a.value[k++] : 0.0, in_b == j ? b.value[m++] : 0.0);
  }
}

}  // namespace

template <class Integer>
Csr csr_from_arrays(const CompressedArrays<Integer>& arrays) {
  const bool by_rows = arrays.compression == Compression::by_rows;
  Csr a;
  a.rows = checked_count(arrays.rows, "rows");
  a.columns = checked_count(arrays.columns, "columns");
  if (!by_rows) std::swap(a.rows, a.columns);
  a.start = checked_offsets<Offset>(by_rows ? "row_start" : "column_start", arrays.start, a.rows,
                                    arrays.base, Fault::matrix);
  require_entries(arrays.indices, by_rows ? "columns" : "rows", a.entries());
  require_entries(arrays.values, "values", a.entries());
  a.column.resize(a.entries());
  a.value.resize(a.entries());

  const auto copy = [&](Range lines) {
    if (a.entries() == 0) return Offset{0};
    check_entries(arrays, a.columns, lines);
    const Offset begin = a.start[lines.begin];
    const Offset end = a.start[lines.end];
    std::transform(
        arrays.indices + begin, arrays.indices + end, a.column.data() + begin,
        [base = arrays.base](Integer index) { return static_cast<Index>(index - base); });
    std::copy(arrays.values + begin, arrays.values + end, a.value.data() + begin);
    return count_descents(a, lines);
  };
  bool duplicates = false;
  if (vectorized_reduce(a.rows, copy, std::plus<>()) > 0) {
    sort_rows(a);
    const auto repeats = [&](Range lines) { return count_descents(a, lines); };
    duplicates = parallel_reduce(a.rows, repeats, std::plus<>()) > 0;
  }
  if (duplicates) a = sum_duplicates(a);
  if (!by_rows) a = transpose(a);
  if (duplicates) refuse_overflowed_sums(a, arrays.base);
  return a;
}

template <class Integer>
Csr csr_from_arrays(const CoordinateArrays<Integer>& arrays) {
  const int base = arrays.base;
  check_base(base);
  const Index size = checked_count(arrays.size, "rows");
  const Index entries = checked_count(arrays.entries, "entries");
  require_entries(arrays.rows, "rows", entries);
  require_entries(arrays.columns, "columns", entries);
  require_entries(arrays.values, "values", entries);

  const Buffer<Triplet> triplets = tabulate<Triplet>(entries, [&](Index k) {
    const Integer row = arrays.rows[k];
    const Integer column = arrays.columns[k];
    if (!in_range(row, size, base)) refuse_index("rows", k, "", row, size, base);
    if (!in_range(column, size, base)) refuse_index("columns", k, "", column, size, base);
    if (!std::isfinite(arrays.values[k])) refuse_value(k, row, column, arrays.values[k], base);
    return Triplet{static_cast<Index>(row - base), static_cast<Index>(column - base),
                   arrays.values[k]};
  });
  Csr a = csr_from_triplets(size, size, triplets);
  if (a.entries() < entries) refuse_overflowed_sums(a, base);
  return a;
}

std::optional<CsrView> view_of_arrays(const CompressedArrays<std::int32_t>& arrays) {
  CsrView a;
  a.rows = checked_count(arrays.rows, "rows");
  a.columns = checked_count(arrays.columns, "columns");
  const auto entries =
      check_offsets<Offset>("row_start", arrays.start, a.rows, arrays.base, Fault::matrix);
  if (entries == 0 || !std::is_same_v<Offset, std::int32_t>) return std::nullopt;
  require_entries(arrays.indices, "columns", entries);
  require_entries(arrays.values, "values", entries);
  a.start = {{reinterpret_cast<const Offset*>(arrays.start), a.rows + std::size_t{1}}, arrays.base};
  a.column = {Indices(arrays.indices, entries), arrays.base};
  a.value = ConstVector(arrays.values, entries);
  const auto check = [&](Range rows) {
    check_entries(arrays, a.columns, rows);
    return count_descents(a, rows);
  };
  return vectorized_reduce(a.rows, check, std::plus<>()) == 0 ? std::optional(a) : std::nullopt;
}

Csr symmetric_from_triangle(const Csr& half, int base, double mirror_sign) {
  const Csr mirror = transpose(half);
  return collect_rows(half.rows, half.columns, [&](Index i, const auto& visit) {
    merge_rows(half, mirror, i, [&](Index j, double given, double mirrored) {
      if (j != i && given != 0 && mirrored != 0) {
        fail(Fault::matrix,
             "storage is ACMG_SYMMETRIC_TRIANGLE, but both triangles are given: entries ({0}, {1}) "
             "and ({1}, {0}); pass one triangle, or ACMG_GENERAL",
             i + base, j + base);
      }
      visit(j, j == i ? (mirror_sign > 0 ? given : 0) : given + mirror_sign * mirrored);
    });
  });
}

template Csr csr_from_arrays(const CompressedArrays<std::int32_t>&);
template Csr csr_from_arrays(const CompressedArrays<std::int64_t>&);
template Csr csr_from_arrays(const CoordinateArrays<std::int32_t>&);
template Csr csr_from_arrays(const CoordinateArrays<std::int64_t>&);

}  // namespace acmg
