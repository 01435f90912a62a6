// Checked copies of a caller's arrays. Entries may come in any order and duplicates are summed; the
// result has rising columns. Messages count positions from the caller's base.
#pragma once

#include <cstdint>

#include "core/error.hpp"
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
Csr symmetric_from_triangle(const Csr& half, int base);

/// The count + 1 offsets of the array called `name`, from 0.
template <class Integer>
Buffer<Index> checked_offsets(const char* name, const Integer* start, Index count, int base,
                              Fault fault);

void check_base(int base);

}  // namespace acmg
