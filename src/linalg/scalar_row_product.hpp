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
    const Offset* const start = m_.start.data();
    const std::ptrdiff_t last_chunk = m_.entries() - Chunk;
    std::ptrdiff_t terms = 0;
    for (std::size_t q = 0; q < rows.size(); ++q) {
      const double scale = factor(q);
      std::ptrdiff_t k = start[rows[q]];
      const std::ptrdiff_t end = start[rows[q] + 1];
      if (terms + end - k > batch || end > last_chunk) [[unlikely]] {
        add_terms(std::exchange(terms, 0));
        for (; k < end; ++k) {
          term_column_[terms] = column[k];
          term_value_[terms++] = scale * value[k] + 0.0;
          if (terms == batch) add_terms(std::exchange(terms, 0));
        }
        continue;
      }
      const std::ptrdiff_t shift = terms - k;
      do {
        *reinterpret_cast<Columns*>(&term_column_[shift + k]) =
            *reinterpret_cast<const Columns*>(column + k);
        for (int t = 0; t < Chunk; t += 4) {
          *reinterpret_cast<Values*>(&term_value_[shift + k + t]) =
              scale * *reinterpret_cast<const Values*>(value + k + t) + 0.0;
        }
      } while ((k += Chunk) < end);
      terms = shift + end;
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
  static constexpr Index batch = 1024;

  /// No sum comes to this, since 0.0 has been added to each of its terms.
  static constexpr double unlisted = -0.0;

  void add_terms(std::size_t terms) {
    if (listed_.size() <= listed_count_ + terms) listed_.resize(2 * listed_.size());
    double* const sum = sum_.data();
    Index* next = listed_.data() + listed_count_;
#pragma GCC unroll 4
    for (std::size_t t = 0; t < terms; ++t) {
      const Index j = term_column_[t];
      const double before = sum[j];
      sum[j] = before + term_value_[t];
      *next = j;
      next +=
          std::bit_cast<std::uint64_t>(before) == std::bit_cast<std::uint64_t>(unlisted) ? 1 : 0;
    }
    listed_count_ = next - listed_.data();
  }

  const Csr& m_;
  Buffer<double> sum_;
  Buffer<Index> listed_;
  std::size_t listed_count_ = 0;
  std::array<Index, batch + 16> term_column_{};
  std::array<double, batch + 16> term_value_{};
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
    // Locals, which the stores of the sums cannot alias.
    const std::size_t ahead = std::min<std::size_t>(32, r.column.size() - r.start[row + 1]);
    const auto weight = [soon = r.column.data() + r.start[row] + ahead, fetch = fetch_,
                         entry = r.entry.data() + r.start[row], ahead, start = p.start.data(),
                         columns = p.column.data(), values = p.value.data(),
                         weights = r.original.value.data()](std::size_t q) {
      fetch(soon[q]);
      prefetch(weights + entry[q + ahead]);
      prefetch(columns + start[soon[q]], 256);
      prefetch(values + start[soon[q]], 512);
      return weights[entry[q]];
    };
    fine_.restart();
    short_rows_ ? fine_.add_rows<8>(r.columns_of(row), weight)
                : fine_.add_rows<16>(r.columns_of(row), weight);

    const Indices middle = fine_.columns();
    const auto entry = [&, start = p.start.data(), columns = p.column.data(),
                        values = p.value.data()](std::size_t q) {
      const Offset soon = start[middle[std::min(q + 12, middle.size() - 1)]];
      prefetch(columns + soon);
      prefetch(values + soon);
      return fine_.take(middle[q]);
    };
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
