#include "linalg/complex_factors.hpp"

#include "core/error.hpp"

namespace acmg {
namespace {

using Block = std::array<std::array<double, 2>, 2>;

Block real_block(const double* parts, bool swaps_rows = false) {
  Block block{{{parts[0], -parts[1]}, {parts[1], parts[0]}}};
  if (swaps_rows) std::swap(block[0], block[1]);
  return block;
}

/// A complex pivot's block, with its larger part first, is [1 0; lower 1] diag [1 upper; 0 1].
struct PivotPair {
  PivotPair() = default;
  explicit PivotPair(const double* parts) : swaps_rows(std::abs(parts[1]) > std::abs(parts[0])) {
    const Block block = real_block(parts, swaps_rows);
    lower = block[1][0] / block[0][0];
    upper = block[0][1] / block[0][0];
    pivot = {block[0][0], block[1][1] - lower * block[0][1]};
  }

  bool swaps_rows = false;
  double lower = 0;
  double upper = 0;
  std::array<double, 2> pivot{};
};

/// Two real rows for each row k of a complex triangle, joined by within(k). expand(k, j, entry)
/// gives their block in the columns of j.
Csr real_triangle(Csr complex, const auto& within, const auto& expand) {
  checked_count(4 * std::int64_t{complex.entries()} + complex.rows,
                "entries of a direct solve's factor");
  Csr real = csr_with_shape(2 * complex.rows, 2 * complex.rows);
  for (Index i = 0; i < real.rows; ++i)
    real.start[i + 1] = 2 * count_of(complex.columns_of(i / 2)) + 1 - i % 2;
  real.allocate_from_row_lengths();
  parallel_for(complex.rows, [&](Index k) {
    std::array<Offset, 2> out{real.start[2 * k], real.start[2 * k + 1]};
    real.column[out[0]] = 2 * k + 1;
    real.value[out[0]++] = within(k);
    for (Offset e = complex.start[k]; e < complex.start[k + 1]; ++e) {
      const Block block = expand(k, complex.column[e], complex.block_at(e));
      for (int v = 0; v < 4; ++v) {
        real.column[out[v / 2]] = 2 * complex.column[e] + v % 2;
        real.value[out[v / 2]++] = block[v / 2][v % 2];
      }
    }
  });
  return real;
}

}  // namespace

Csr complex_entries(const Csr& real_form) {
  const ComplexView view{real_form};
  Csr a = csr_with_shape(view.rows(), view.rows(), {1, 2});
  for (Index i = 0; i < a.rows; ++i) a.start[i + 1] = count_of(real_form.columns_of(2 * i)) / 2;
  a.allocate_from_row_lengths();
  parallel_for(a.rows, [&](Index i) {
    Offset out = a.start[i];
    view.for_each_entry(i, [&](Index j, Complex value) {
      a.column[out] = j;
      std::ranges::copy(std::array{value.real(), value.imag()}, a.block_at(out++));
    });
  });
  return a;
}

std::optional<Factors> real_factors(Factors complex) {
  constexpr double least_pivot = 1e-9;
  const Index n = count_of(complex.row_order);
  const auto pairs =
      tabulate<PivotPair>(n, [&](Index k) { return PivotPair(&complex.pivot[2 * k]); });
  const auto is_clear = [](const PivotPair& pair) { return std::abs(pair.pivot[0]) > least_pivot; };
  if (!std::ranges::all_of(pairs, is_clear)) return std::nullopt;

  Factors real;
  real.row_order = tabulate<Index>(2 * n, [&](Index k) {
    return 2 * complex.row_order[k / 2] + (pairs[k / 2].swaps_rows ? 1 - k % 2 : k % 2);
  });
  real.column_order =
      tabulate<Index>(2 * n, [&](Index k) { return 2 * complex.column_order[k / 2] + k % 2; });
  real.pivot = tabulate<double>(2 * n, [&](Index k) { return pairs[k / 2].pivot[k % 2]; });
  real.lower_transposed = real_triangle(
      std::move(complex.lower_transposed), [&](Index k) { return pairs[k].lower; },
      [&](Index k, Index i, const double* entry) {
        const Block below = real_block(entry, pairs[i].swaps_rows);
        Block columns;
        for (int r = 0; r < 2; ++r) {
          columns[0][r] = below[r][0] / pairs[k].pivot[0];
          columns[1][r] = (below[r][1] - pairs[k].upper * below[r][0]) / pairs[k].pivot[1];
        }
        return columns;
      });
  real.upper = real_triangle(
      std::move(complex.upper), [&](Index k) { return pairs[k].upper; },
      [&](Index k, Index, const double* entry) {
        Block rows = real_block(entry);
        for (int c = 0; c < 2; ++c) rows[0][c] += pairs[k].upper * rows[1][c];
        return rows;
      });
  return real;
}

}  // namespace acmg
