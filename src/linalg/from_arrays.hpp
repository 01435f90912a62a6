// Checked copies of a caller's arrays. Entries may come in any order and duplicates are summed; the
// result has rising columns. Messages count positions from the caller's base.
#pragma once

#include <cstdint>
#include <optional>

#include "core/offsets.hpp"
#include "linalg/csr.hpp"

namespace acmg {

enum class Compression { by_rows, by_columns };

/// CSR or CSC. Integer is std::int32_t or std::int64_t.
template <class Integer>
struct CompressedArrays {
  Compression compression;
  std::int64_t rows;
  std::int64_t columns;
  const Integer* start;
  const Integer* indices;
  const double* values;
  int base;
};

/// COO, of a square matrix.
template <class Integer>
struct CoordinateArrays {
  std::int64_t size;
  std::int64_t entries;
  const Integer* rows;
  const Integer* columns;
  const double* values;
  int base;
};

template <class Integer>
Csr csr_from_arrays(const CompressedArrays<Integer>& arrays);

template <class Integer>
Csr csr_from_arrays(const CoordinateArrays<Integer>& arrays);

/// The symmetric matrix of which `half` holds each coupling once, on either side of the diagonal.
/// With a `mirror_sign` of -1, the skew-symmetric one.
Csr symmetric_from_triangle(const Csr& half, int base, double mirror_sign = 1);

/// The caller's arrays themselves, checked; nothing if they need sorting or summing.
std::optional<CsrView> view_of_arrays(const CompressedArrays<std::int32_t>& arrays);

}  // namespace acmg
