#include "transform/border.hpp"

#include <cmath>

#include "analysis/entries.hpp"
#include "core/parallel.hpp"
#include "linalg/product.hpp"
#include "linalg/triplets.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

/// x . y, or 0 where that is no more than the error of its terms.
double significant_dot(ConstVector x, ConstVector y, ConstVector terms_of_x) {
  const double terms =
      parallel_sum(count_of(x), [&](Index i) { return terms_of_x[i] * std::abs(y[i]); });
  const double product = dot(x, y);
  return std::abs(product) > 1e-13 * terms ? product : 0.0;
}

}  // namespace

Border::Border(const Csr& a, Vectors directions, Vectors tests, bool symmetric)
    : directions_(std::move(directions)),
      tests_(std::move(tests)),
      symmetric_(symmetric),
      amounts_(directions_.size()) {
  const Csr transposed = transpose(a);
  const Index size = count_of(directions_);
  std::vector<Triplet> entries;
  for (Index t = 0; t < size; ++t) {
    multiply(transposed, tests_[t], tested_rows_.emplace_back(a.rows));
    const Buffer<double> terms = magnitudes_of_product(transposed, tests_[t]);
    for (Index d = 0; d < size; ++d)
      entries.push_back({t, d, significant_dot(tested_rows_[t], directions_[d], terms)});
  }
  small_system_ = std::make_unique<Factorization>(csr_from_triplets(size, size, entries), false);
}

void Border::complete(ConstVector r, Vector z) {
  for (Index t = 0; t < count_of(tests_); ++t)
    amounts_[t] = dot(tests_[t], r) - dot(tested_rows_[t], z);
  small_system_->apply(amounts_, amounts_);
  add_combination(1, directions_, z);
}

void Border::complete_symmetrically(ConstVector r, Vector z) {
  for (Index d = 0; d < count_of(directions_); ++d) amounts_[d] = dot(directions_[d], r);
  small_system_->apply(amounts_, amounts_);
  add_combination(1, directions_, z);
}

void Border::begin_transposed(Vector r) {
  for (Index d = 0; d < count_of(directions_); ++d) amounts_[d] = dot(directions_[d], r);
  small_system_->apply_transposed(amounts_, amounts_);
  add_combination(-1, tested_rows_, r);
}

void Border::end_transposed(Vector z) const {
  add_combination(1, tests_, z);
}

void Border::add_combination(double factor, const Vectors& vectors, Vector sum) const {
  for (Index v = 0; v < count_of(vectors); ++v) add_scaled(factor * amounts_[v], vectors[v], sum);
}

bool mirrors_columns(const Csr& a, Indices rows) {
  const Csr transposed = transpose(a);
  return std::ranges::all_of(rows, [&](Index i) {
    Buffer<double> difference = dense_row(a, i);
    const double size = norm(difference);
    add_scaled(-1, dense_row(transposed, i), difference);
    return norm(difference) <= 1e-7 * size;
  });
}

}  // namespace acmg
