#pragma once

#include <array>
#include <bit>
#include <utility>

#include "linalg/lanes.hpp"
#include "linalg/prefetch.hpp"

namespace acmg {

struct TripleFactors {
  const TransposedView& r;
  const Csr& a;
  const Csr& p;
};

/// A sum of scaled rows of a matrix. Rows are short and of any length, and whether a column is new
/// to the sum cannot be predicted either, so a plain double loop would spend its time on wrong
/// branches. Here the terms are first laid end to end, a fixed number at a time, and then added up
/// in one loop that lists the columns by arithmetic.
class RowSum {
 public:
  explicit RowSum(const Csr& m) : m_(m), sum_(m.columns, unlisted), listed_(batch + 1) {}

  /// Adds factor(q) times row rows[q], for each q; `Chunk` should cover most rows.
  template <int Chunk, class Factor>
  void add_rows(Indices rows, const Factor& factor) {
    using Columns = typename LanesOf<Index, Chunk>::Type;
    using Values = typename LanesOf<double, 4>::Type;
    const Index* const column = m_.column.data();
    const double* const value = m_.value.data();
    const Offset last_chunk = m_.entries() - Chunk;
    Index terms = 0;
    for (Index q = 0; q < count_of(rows); ++q) {
      const double scale = factor(q);
      Offset k = m_.start[rows[q]];
      const Offset end = m_.start[rows[q] + 1];
      do {
        if (terms + Chunk > batch) add_terms(std::exchange(terms, 0));
        const Index count = std::min<Offset>(end - k, Chunk);
        if (k <= last_chunk) {
          *reinterpret_cast<Columns*>(&term_column_[terms]) =
              *reinterpret_cast<const Columns*>(column + k);
          for (int t = 0; t < Chunk; t += 4) {
            *reinterpret_cast<Values*>(&term_value_[terms + t]) =
                scale * *reinterpret_cast<const Values*>(value + k + t) + 0.0;
          }
        } else {
          for (int t = 0; t < count; ++t) {
            term_column_[terms + t] = column[k + t];
            term_value_[terms + t] = scale * value[k + t] + 0.0;
          }
        }
        terms += count;
        k += count;
      } while (k < end);
    }
    add_terms(terms);
  }

  /// Starts a new sum, whose list of columns is empty or begins with `first`.
  void restart(Index first = none) {
    listed_count_ = first == none ? 0 : 1;
    listed_[0] = first;
    if (first != none) sum_[first] = 0;
  }
  [[nodiscard]] Indices columns() const { return Indices(listed_).first(listed_count_); }

  /// Each column must be taken before the next sum.
  double take(Index j) { return std::exchange(sum_[j], unlisted); }

 private:
  static constexpr Index batch = 512;

  /// No sum comes to this, since 0.0 has been added to each of its terms.
  static constexpr double unlisted = -0.0;

  void add_terms(Index terms) {
    if (listed_.size() <= listed_count_ + terms) listed_.resize(2 * listed_.size());
    double* const sum = sum_.data();
    Index* next = listed_.data() + listed_count_;
    for (Index t = 0; t < terms; ++t) {
      const Index j = term_column_[t];
      *next = j;
      next +=
          std::bit_cast<std::uint64_t>(sum[j]) == std::bit_cast<std::uint64_t>(unlisted) ? 1 : 0;
      sum[j] += term_value_[t];
    }
    listed_count_ = next - listed_.data();
  }

  const Csr& m_;
  Buffer<double> sum_;
  Buffer<Index> listed_;
  std::size_t listed_count_ = 0;
  std::array<Index, batch> term_column_{};
  std::array<double, batch> term_value_{};
};

/// One thread's means to compute rows of R A P with 1 x 1 blocks.
class ScalarRowProduct {
 public:
  explicit ScalarRowProduct(const TripleFactors& factors)
      : factors_(factors),
        fetch_(factors.a),
        fine_(factors.a),
        coarse_(factors.p),
        short_rows_(factors.a.entries() < std::int64_t{8} * factors.a.rows),
        short_weights_(factors.p.entries() <= std::int64_t{4} * factors.p.rows) {}

  /// Sums a row, and returns its columns, the diagonal first.
  Indices compute(Index row) {
    const TransposedView& r = factors_.r;
    const Csr& p = factors_.p;
    const auto weight = [&](Index q) {
      const Offset k = r.start[row] + q;
      const Index soon = r.column[std::min<std::size_t>(k + 32, r.column.size() - 1)];
      fetch_(soon);
      prefetch(p.column.data() + p.start[soon], 256);
      prefetch(p.value.data() + p.start[soon], 512);
      return r.original.value[r.entry[k]];
    };
    fine_.restart();
    short_rows_ ? fine_.add_rows<8>(r.columns_of(row), weight)
                : fine_.add_rows<16>(r.columns_of(row), weight);

    const Indices middle = fine_.columns();
    const auto entry = [&](Index q) { return fine_.take(middle[q]); };
    coarse_.restart(row);
    short_weights_ ? coarse_.add_rows<4>(middle, entry) : coarse_.add_rows<8>(middle, entry);
    return coarse_.columns();
  }

  /// Moves the row's values out, ready for the next row.
  void take(Indices columns, double* values) {
    for (const Index j : columns) *values++ = coarse_.take(j);
  }

 private:
  TripleFactors factors_;
  RowPrefetcher fetch_;
  RowSum fine_;
  RowSum coarse_;
  bool short_rows_;
  bool short_weights_;
};

}  // namespace acmg
