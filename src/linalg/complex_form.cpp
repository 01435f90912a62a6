#include "linalg/complex_form.hpp"

#include "core/error.hpp"
#include "linalg/triplets.hpp"

namespace acmg {

Csr real_form(const Csr& real, const Csr& imaginary) {
  if (real.start != imaginary.start || real.column != imaginary.column)
    return real_form(add(1, real, 0, imaginary), add(0, real, 1, imaginary));
  checked_count<Offset>(std::int64_t{4} * real.entries(), "values of a complex matrix's real form");
  const auto doubled = [](Index count) {
    return checked_count(std::int64_t{2} * count, "rows of a complex matrix's real form");
  };
  return collect_rows(doubled(real.rows), doubled(real.columns), [&](Index row, const auto& visit) {
    const bool is_upper = row % 2 == 0;
    for (Offset k = real.start[row / 2]; k < real.start[row / 2 + 1]; ++k) {
      visit(2 * real.column[k], is_upper ? real.value[k] : imaginary.value[k]);
      visit(2 * real.column[k] + 1, is_upper ? -imaginary.value[k] : real.value[k]);
    }
  });
}

std::pair<Complex, double> ComplexView::diagonal_and_rest(Index i) const {
  Complex own = 0;
  double rest = 0;
  for_each_entry(i, [&](Index j, Complex value) {
    if (j == i) own = value;
    rest += j == i ? 0 : std::abs(value.real()) + std::abs(value.imag());
  });
  return {own, rest};
}

Csr ComplexView::real_part(Complex factor) const {
  return collect_rows(rows(), form.columns / 2, [&](Index i, const auto& visit) {
    for_each_entry(i, [&](Index j, Complex value) {
      visit(j, factor.real() * value.real() - factor.imag() * value.imag());
    });
  });
}

bool is_real_form(const Csr& a) {
  constexpr double rounding = 1e-14;
  if (a.rows % 2 != 0) return false;
  for (Index i = 0; i < a.rows; i += 2) {
    const Indices columns = a.columns_of(i);
    if (columns.size() % 2 != 0 || !std::ranges::equal(columns, a.columns_of(i + 1))) return false;
    const double* const first = a.block_at(a.start[i]);
    const double* const second = a.block_at(a.start[i + 1]);
    for (std::size_t k = 0; k < columns.size(); k += 2) {
      if (columns[k] % 2 != 0 || columns[k + 1] != columns[k] + 1 ||
          std::abs(first[k] - second[k + 1]) + std::abs(first[k + 1] + second[k]) > rounding)
        return false;
    }
  }
  return true;
}

}  // namespace acmg
