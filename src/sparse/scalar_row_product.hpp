#pragma once

#include <utility>

#include "sparse/prefetch.hpp"

namespace acmg {

struct Factors {
  const Csr& r;
  const Csr& a;
  const Csr& p;
};

/// One thread's means to compute rows of R A P with 1 x 1 blocks. Whether a column is new to a row
/// cannot be predicted, so the loops list columns by arithmetic instead of branching.
class ScalarRowProduct {
 public:
  explicit ScalarRowProduct(const Factors& factors)
      : factors_(factors), fetch_(factors.a), fine_(factors.a.columns), coarse_(factors.p.columns) {}

  /// Sums a row. With `ListColumns`, returns its columns, the diagonal first.
  template <bool ListColumns>
  Indices compute(Index row) {
    const auto& [r, a, p] = factors_;
    Index fine_count = 0;
    for (Index k = r.start[row], end = r.start[row + 1]; k < end; ++k) {
      const Index soon = r.column[std::min(k + 16, r.entries() - 1)];
fetch_(soon);
prefetch(p.column.data() + p.start[soon], 256);
prefetch(p.value.data() + p.start[soon], 512);
fine_count = fine_.add<true>(r.value[k], a, r.column[k], fine_count);
    }
    coarse_.listed[0] = row;
    coarse_.is_listed[row] = Mark::yes;
    Index count = 1;
    for (Index q = 0; q < fine_count; ++q) {
      const Index j = fine_.listed[q];
      count = coarse_.add<ListColumns>(fine_.take(j), p, j, count);
    }
    return {coarse_.listed.data(), static_cast<std::size_t>(count)};
  }

  /// Moves the row's values out, ready for the next row.
  void take(Indices columns, double* values) {
    for (const Index j : columns) *values++ = coarse_.take(j);
  }

 private:
  // Not a char, which could alias everything and force reloads.
  enum class Mark : std::uint8_t { no, yes };

  struct SparseSum {
    explicit SparseSum(Index size) : sum(size, 0.0), is_listed(size, Mark::no), listed(size + 1) {}

    /// Adds `factor` times a row of `m`, and returns the new count of listed columns.
    template <bool ListColumns>
    Index add(double factor, const Csr& m, Index row, Index count) {
      for (Index k = m.start[row], end = m.start[row + 1]; k < end; ++k) {
        const Index j = m.column[k];
        sum[j] += factor * m.value[k];
        if constexpr (ListColumns) {
          listed[count] = j;
          count += 1 - static_cast<Index>(std::exchange(is_listed[j], Mark::yes));
        }
      }
      return count;
    }
    double take(Index j) {
      is_listed[j] = Mark::no;
      return std::exchange(sum[j], 0.0);
    }

    Buffer<double> sum;
    Buffer<Mark> is_listed;
    Buffer<Index> listed;
  };

  Factors factors_;
RowPrefetcher fetch_;
  SparseSum fine_;
  SparseSum coarse_;
};

}  // namespace acmg
