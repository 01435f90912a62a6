// Setup visits rows out of order, and waits on memory unless it asks for them ahead. All of these
// must be inlined, or the compiler drops the call for having no effect.
#pragma once

#include <algorithm>
#include <cstdint>

#include "linalg/csr.hpp"

namespace acmg {

/// Asks for the cache line that lies `bytes` from `base`, which need not be inside any array.
[[gnu::always_inline]] inline void prefetch(const void* base, std::ptrdiff_t bytes = 0) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  __builtin_prefetch(reinterpret_cast<void*>(reinterpret_cast<std::intptr_t>(base) + bytes));
}

/// Asks for a row: for as many lines as the matrix's mean row takes, up to a limit.
class RowPrefetcher {
 public:
  explicit RowPrefetcher(const CsrView& a)
      : a_(a),
        value_lines_(lines_of(a.value, a.rows)),
        column_lines_(lines_of(a.column.raw, a.rows)) {}

  /// `none` asks for row 0.
  [[gnu::always_inline]] void operator()(Index row) const {
    const Offset first = a_.start[std::max(row, 0)];
    for (int line = 0; line < value_lines_; ++line) prefetch(a_.block_at(first), 64 * line);
    for (int line = 0; line < column_lines_; ++line)
      prefetch(a_.column.raw.data() + first, 64 * line);
  }

  /// Asks for the row that a loop over `rows`, now `at` one of them, will soon reach.
  [[gnu::always_inline]] void ahead_in(Indices rows, Index at) const {
    constexpr Index ahead = 12;
    if (at + 2 * ahead >= count_of(rows)) return;
    prefetch(a_.start.raw.data() + std::max(rows[at + 2 * ahead], 0));
    (*this)(rows[at + ahead]);
  }

 private:
  template <class T>
  static int lines_of(std::span<const T> array, Index rows) {
    return static_cast<int>(
        std::min<std::size_t>((array.size() * sizeof(T) / (rows + 1) + 104) / 64, 16));
  }

  CsrView a_;
  int value_lines_;
  int column_lines_;
};

}  // namespace acmg
