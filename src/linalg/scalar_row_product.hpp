#pragma once

#include <array>
#include <bit>
#include <utility>

#include "linalg/prefetch.hpp"
#include "linalg/words.hpp"

namespace acmg {

struct TripleFactors {
  const TransposedView& r;
  const Csr& a;
  const Csr& p;
};

/// A linear combination of sparse rows. These are so short that a double loop would spend its time
/// on wrong branches, so their terms are first laid end to end, and then added up by column.
class RowSum {
 public:
  /// No sum has more than `most_terms`.
  RowSum(const Csr& m, std::int64_t most_terms)
      : m_(m),
        sum_(m.columns, unlisted),
        listed_(std::min<std::int64_t>(m.columns, most_terms) + 1) {}

  /// Sums the rows that term(0), ..., term(count - 1) give, as pairs of row and factor. Returns the
  /// columns, with `first` at the front unless it is `none`.
  template <class Term>
  Indices combine(Index first, std::ptrdiff_t count, const Term& term) {
    next_ = listed_.data();
    column_[0] = first;
    value_[0] = 0;
    const std::ptrdiff_t terms = first == none ? 0 : 1;
    add_up(m_.entries() <= std::int64_t{4} * m_.rows ? lay_out<4>(terms, count, term)
                                                     : lay_out<8>(terms, count, term));
    return {listed_.data(), next_};
  }

  /// Each column must be taken before the next sum.
  double take(Index j) { return std::exchange(sum_[j], unlisted); }

 private:
  /// No term may be this. Adding 0 to a product would not do, since the fused form underflows to
  /// it.
  static constexpr double unlisted = -0.0;
  static constexpr Index batch = 1024;
  static constexpr int group = 64;

  /// Copies `Chunk` terms at a time, which should cover most rows. Returns how many then wait.
  template <int Chunk, class Term>
  std::ptrdiff_t lay_out(std::ptrdiff_t terms, std::ptrdiff_t count, const Term& term) {
    using Columns = LanesOf<Index, 4>::Type;
    const Offset* const start = m_.start.data();
    const Index* const column = m_.column.data();
    const double* const value = m_.value.data();
    const std::ptrdiff_t last_chunk = m_.entries() - Chunk;
    for (std::ptrdiff_t q = 0; q < count; ++q) {
      const auto [row, factor] = term(q);
      std::ptrdiff_t k = start[row];
      const std::ptrdiff_t end = start[row + 1];
      if (terms + end - k > batch || end > last_chunk) [[unlikely]] {
        terms = lay_out_singly(terms, row, factor);
        continue;
      }
      const std::ptrdiff_t shift = terms - k;
      do {
        for (int t = 0; t < Chunk; t += 4, k += 4) {
          *reinterpret_cast<Columns*>(&column_[shift + k]) =
              *reinterpret_cast<const Columns*>(column + k);
          const Doubles products = factor * *reinterpret_cast<const Doubles*>(value + k);
          *reinterpret_cast<Doubles*>(&value_[shift + k]) = products != 0 ? products : 0;
        }
      } while (k < end);
      terms = shift + end;
    }
    return terms;
  }

  std::ptrdiff_t lay_out_singly(std::ptrdiff_t terms, Index row, double factor) {
    for (Offset k = m_.start[row]; k < m_.start[row + 1]; ++k, ++terms) {
      if (terms == batch) add_up(std::exchange(terms, 0));
      column_[terms] = m_.column[k];
      const double product = factor * m_.value[k];
      value_[terms] = product != 0 ? product : 0;
    }
    return terms;
  }

  /// New columns are listed afterwards, from the sums that the terms met. Within the first loop,
  /// each sum would wait for the address of the list's last store.
  void add_up(std::ptrdiff_t terms) {
    using Bits = LanesOf<std::int64_t, 4>::Type;
    double* const sum = sum_.data();
#pragma GCC unroll 4
    for (std::ptrdiff_t t = 0; t < terms; ++t) {
      const double before = sum[column_[t]];
      sum[column_[t]] = before + std::exchange(value_[t], before);
    }
    Index* next = next_;
    for (std::ptrdiff_t first = 0; first < terms; first += group) {
      Bits found{};
      for (int t = 0; t < group; t += 4) {
        found |= (*reinterpret_cast<const Bits*>(&value_[first + t]) ==
                  std::bit_cast<std::int64_t>(unlisted)) &
                 Bits{1, 2, 4, 8} << t;
      }
      std::uint64_t is_new = found[0] | found[1] | found[2] | found[3];
      is_new &= UINT64_MAX >> std::max<std::ptrdiff_t>(first + group - terms, 0);
      for (; is_new != 0; is_new &= is_new - 1) *next++ = column_[first + std::countr_zero(is_new)];
    }
    next_ = next;
  }

  const Csr& m_;
  Buffer<double> sum_;
  Buffer<Index> listed_;
  Index* next_ = nullptr;
  std::array<Index, batch + 8> column_{};
  std::array<double, batch + 8> value_{};
};

/// One thread's means to compute rows of R A P with 1 x 1 blocks, as (R A) P.
class ScalarRowProduct {
 public:
  ScalarRowProduct(const TripleFactors& factors, std::int64_t most_terms_of_ra)
      : factors_(factors),
        fine_(factors.a, most_terms_of_ra),
        coarse_(factors.p, factors.p.columns) {}

  /// Sums a row, and returns its columns, the diagonal first.
  Indices compute(Index row) {
    const Indices middle = restricted_row(row);
    const Csr& p = factors_.p;
    for (const Index j : middle) {
      prefetch(p.column.data() + p.start[j]);
      prefetch(p.value.data() + p.start[j]);
    }
    return coarse_.combine(row, std::ssize(middle), [&](std::ptrdiff_t q) {
      return std::pair(middle[q], fine_.take(middle[q]));
    });
  }

  /// Moves the row's values out, ready for the next row.
  void take(Indices columns, double* values) {
    for (const Index j : columns) *values++ = coarse_.take(j);
  }

 private:
  /// Sums a row of R A, and returns its columns.
  Indices restricted_row(Index row) {
    const auto& [r, a, p] = factors_;
    const Offset* const start = a.start.data();
    const Index* const column = a.column.data();
    const double* const value = a.value.data();
    const Offset* const p_start = p.start.data();
    const Index* const fine = r.column.data() + r.start[row];
    const Offset* const entry = r.entry.data() + r.start[row];
    const double* const weight = r.original.value.data();
    const Index* const weight_column = r.original.column.data();
    const std::ptrdiff_t last = std::ssize(r.column) - 1 - r.start[row];
    return fine_.combine(none, r.start[row + 1] - r.start[row], [=](std::ptrdiff_t q) {
      const std::ptrdiff_t soon = std::min(q + 24, last);
      const Index later = fine[std::min(q + 48, last)];
      prefetch(start + later);
      prefetch(p_start + later);
      for (const int line : {0, 48}) prefetch(column + start[fine[soon]], line);
      for (const int line : {0, 64, 120}) prefetch(value + start[fine[soon]], line);
      prefetch(weight + entry[soon]);
      prefetch(weight_column + entry[soon]);
      return std::pair(fine[q], weight[entry[q]]);
    });
  }

  TripleFactors factors_;
  RowSum fine_;
  RowSum coarse_;
};

}  // namespace acmg
