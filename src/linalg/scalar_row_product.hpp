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

/// A sum of terms by column. Whether a column is new to it cannot be predicted, so the columns are
/// listed by arithmetic.
class RowSum {
 public:
  /// No sum has more than `most_terms`.
  RowSum(Index columns, std::int64_t most_terms)
      : sum_(columns, unlisted), listed_(std::min<std::int64_t>(columns, most_terms) + 1) {}

  /// Holds what it works on, so that its stores cannot alias that.
  struct Adder {
    double* sum;
    Index* next;

    /// `term` is not -0.
    void add(unsigned column, double term) {
      const double before = sum[column];
      sum[column] = before + term;
      *next = static_cast<Index>(column);
      next +=
          std::bit_cast<std::uint64_t>(before) == std::bit_cast<std::uint64_t>(unlisted) ? 1 : 0;
    }
  };

  Adder start() { return {sum_.data(), listed_.data()}; }
  [[nodiscard]] Indices columns(const Adder& done) const { return {listed_.data(), done.next}; }

  /// Each column must be taken before the next sum.
  double take(Index j) { return std::exchange(sum_[j], unlisted); }

 private:
  static constexpr double unlisted = -0.0;

  Buffer<double> sum_;
  Buffer<Index> listed_;
};

/// One thread's means to compute rows of R A P with 1 x 1 blocks, as (R A) P.
class ScalarRowProduct {
 public:
  ScalarRowProduct(const TripleFactors& factors, std::int64_t most_terms_of_ra)
      : factors_(factors),
        fine_(factors.a.columns, most_terms_of_ra),
        coarse_(factors.p.columns, factors.p.columns),
        short_weights_(factors.p.entries() <= std::int64_t{4} * factors.p.rows) {}

  /// Sums a row, and returns its columns, the diagonal first.
  Indices compute(Index row) {
    const Indices middle = restricted_row(row);
    RowSum::Adder sum = coarse_.start();
    sum.add(row, 0);
    short_weights_ ? add_prolonged<4>(middle, sum) : add_prolonged<8>(middle, sum);
    return coarse_.columns(sum);
  }

  /// Moves the row's values out, ready for the next row.
  void take(Indices columns, double* values) {
    for (const Index j : columns) *values++ = coarse_.take(j);
  }

 private:
  static constexpr Index batch = 1024;

  /// Sums a row of R A, and returns its columns.
  Indices restricted_row(Index row) {
    const auto& [r, a, p] = factors_;
    const Offset* const start = a.start.data();
    const Index* const column = a.column.data();
    const double* const value = a.value.data();
    const Index* const fine = r.column.data();
    const Offset* const entry = r.entry.data();
    const double* const weight = r.original.value.data();
    const std::ptrdiff_t last = std::ssize(r.column) - 1;
    RowSum::Adder sum = fine_.start();
    for (std::ptrdiff_t q = r.start[row], end = r.start[row + 1]; q < end; ++q) {
      const std::ptrdiff_t soon = std::min(q + 24, last);
      const Index later = fine[std::min(q + 48, last)];
      prefetch(start + later);
      prefetch(p.start.data() + later);
      for (const int line : {0, 48}) prefetch(column + start[fine[soon]], line);
      for (const int line : {0, 64, 120}) prefetch(value + start[fine[soon]], line);
      prefetch(weight + entry[soon]);
      prefetch(r.original.column.data() + entry[soon]);
      const double factor = weight[entry[q]];
      for (std::ptrdiff_t k = start[fine[q]], stop = start[fine[q] + 1]; k < stop; ++k)
        sum.add(column[k], factor * value[k] + 0.0);
    }
    return fine_.columns(sum);
  }

  /// The rows of P are so short that a double loop would spend its time on wrong branches. So their
  /// terms are first laid end to end, `Chunk` at a time, which should cover most rows.
  template <int Chunk>
  void add_prolonged(Indices middle, RowSum::Adder& sum) {
    using Columns = typename LanesOf<Index, 4>::Type;
    using Values = typename LanesOf<double, 4>::Type;
    const Csr& p = factors_.p;
    const Offset* const start = p.start.data();
    const Index* const column = p.column.data();
    const double* const value = p.value.data();
    const std::ptrdiff_t last_chunk = p.entries() - Chunk;
    std::ptrdiff_t terms = 0;
    const auto add_terms = [&] {
#pragma GCC unroll 4
      for (std::ptrdiff_t t = 0; t < terms; ++t) sum.add(term_column_[t], term_value_[t]);
      terms = 0;
    };
    for (const Index j : middle) {
      const double factor = fine_.take(j);
      std::ptrdiff_t k = start[j];
      const std::ptrdiff_t end = start[j + 1];
      if (terms + end - k > batch || end > last_chunk) [[unlikely]] {
        for (add_terms(); k < end; ++k) sum.add(column[k], factor * value[k] + 0.0);
        continue;
      }
      const std::ptrdiff_t shift = terms - k;
      do {
        for (int t = 0; t < Chunk; t += 4, k += 4) {
          *reinterpret_cast<Columns*>(&term_column_[shift + k]) =
              *reinterpret_cast<const Columns*>(column + k);
          *reinterpret_cast<Values*>(&term_value_[shift + k]) =
              factor * *reinterpret_cast<const Values*>(value + k) + 0.0;
        }
      } while (k < end);
      terms = shift + end;
    }
    add_terms();
  }

  TripleFactors factors_;
  RowSum fine_;
  RowSum coarse_;
  bool short_weights_;
  std::array<Index, batch + 8> term_column_{};
  std::array<double, batch + 8> term_value_{};
};

}  // namespace acmg
