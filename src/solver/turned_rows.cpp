#include "solver/turned_rows.hpp"

#include "analysis/thresholds.hpp"

namespace acmg {

TurnedRows::TurnedRows(const ComplexView& a) : length_(a.form.rows) {
  rows_ = indices_where(a.rows(), [&](Index i) {
    const auto [own, rest] = a.diagonal_and_rest(i);
    return std::abs(own.imag()) > threshold::penalty_ratio * rest;
  });
  for (const Index i : rows_) phases_.push_back(std::polar(1.0, -std::arg(a.at(i, i))));
}

Held<CsrView> TurnedRows::turned(const Held<CsrView>& form) const {
  if (empty()) return form;
  const auto a = std::make_shared<Csr>(copy_of(*form));
  parallel_for(count_of(rows_), [&](Index r) {
    const Index i = rows_[r];
    double* upper = a->block_at(a->start[2 * i]);
    double* lower = a->block_at(a->start[2 * i + 1]);
    ComplexView{*form}.for_each_entry(i, [&](Index j, Complex value) {
      const Complex turned = j == i ? std::abs(value) : phases_[r] * value;
      upper[0] = lower[1] = turned.real();
      upper[1] = -(lower[0] = turned.imag());
      upper += 2;
      lower += 2;
    });
  });
  return a;
}

void TurnedRows::turn(Vector vectors, bool back) const {
  for (std::size_t first = 0; !empty() && first < vectors.size(); first += length_) {
    for (std::size_t r = 0; r < rows_.size(); ++r) {
      const Vector parts = vectors.subspan(first + std::size_t{2} * rows_[r], 2);
      const Complex turned =
          Complex(parts[0], parts[1]) * (back ? std::conj(phases_[r]) : phases_[r]);
      parts[0] = turned.real();
      parts[1] = turned.imag();
    }
  }
}

}  // namespace acmg
