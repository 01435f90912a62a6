#include "transform/user_matrix.hpp"

namespace acmg {

Remainder::Remainder(const CsrView& a, const Reduction& reduction, bool is_scaled)
    : is_whole(is_scaled), nonzeros(a.entries()) {
  const DirichletRows& dirichlet = reduction.dirichlet;
  rows = is_whole ? all_indices(a.rows)
                  : Buffer<Index>(dirichlet.rows.size() + reduction.lifted_rows.size());
  if (!is_whole) std::ranges::merge(dirichlet.rows, reduction.lifted_rows, rows.begin());
  entries = collect_rows(count_of(rows), a.rows, [&](Index r, const auto& visit) {
    const bool whole_row = is_whole || dirichlet.is_dirichlet[rows[r]] != 0;
    for (Offset k = a.start[rows[r]]; k < a.start[rows[r] + 1]; ++k) {
      if (whole_row || dirichlet.is_dirichlet[a.column[k]] != 0) visit(a.column[k], a.value[k]);
    }
  });
}

void UserMatrix::for_each_entry(Index row, FunctionRef<void(Index, double)> visit) const {
  const Csr& rest = remainder.entries;
  const auto r = std::ranges::lower_bound(remainder.rows, row) - remainder.rows.begin();
  if (r < rest.rows && remainder.rows[r] == row) {
    for (Offset k = rest.start[r]; k < rest.start[r + 1]; ++k) visit(rest.column[k], rest.value[k]);
  }
  if (remainder.is_whole || numbering.reduced_row[row] == none) return;
  finest.for_each_entry(numbering.reduced_row[row], [&](Index place, double value) {
    if (value != 0 || !std::signbit(value)) visit(numbering.user_row[place], value);
  });
}

void UserMatrix::residual(ConstVector b, ConstVector x, Vector r, Vector reduced_x,
                          Vector product) const {
  const Indices row = numbering.user_row;
  const Indices place = numbering.reduced_row;
  const bool whole = remainder.is_whole;
  if (!whole) {
    parallel_for(count_of(row), [=](Index p) { reduced_x[p] = row[p] == none ? 0.0 : x[row[p]]; });
    finest.multiply(reduced_x, product);
  }
  parallel_for(
      rows(), [=](Index i) { r[i] = whole || place[i] == none ? b[i] : b[i] - product[place[i]]; });
  const Csr& rest = remainder.entries;
  parallel_for(rest.rows, [&](Index i) {
    double sum = 0;
    for (Offset k = rest.start[i]; k < rest.start[i + 1]; ++k)
      sum += rest.value[k] * x[rest.column[k]];
    r[remainder.rows[i]] -= sum;
  });
}

Buffer<double> UserMatrix::magnitudes_of_product(ConstVector x) const {
  return tabulate<double>(rows(), [&](Index i) {
    double sum = 0;
    for_each_entry(i, [&](Index j, double value) { sum += std::abs(value * x[j]); });
    return sum;
  });
}

Buffer<double> UserMatrix::transposed_product(ConstVector y, Buffer<double>& terms) const {
  Buffer<double> product = filled(rows(), 0.0);
  terms = product;
  for (Index i = 0; i < rows(); ++i) {
    if (y[i] == 0) continue;
    for_each_entry(i, [&](Index j, double value) {
      product[j] += value * y[i];
      terms[j] += std::abs(value * y[i]);
    });
  }
  return product;
}

Csr UserMatrix::to_csr() const {
  Csr a =
      collect_rows(rows(), rows(), [&](Index i, const auto& visit) { for_each_entry(i, visit); });
  sort_rows(a);
  return a;
}

}  // namespace acmg
