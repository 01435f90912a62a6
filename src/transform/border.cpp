#include "transform/border.hpp"

#include <cmath>

#include "linalg/block_diagonal.hpp"
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"

namespace acmg {

void Border::add(Buffer<double> direction, ConstVector test) {
  directions_.push_back(std::move(direction));
  append_dense_row(tests_, test);
}

void Border::factor(const UserMatrix& a, bool symmetric) {
  symmetric_ = symmetric;
  const Index size = tests_.rows;
  std::vector<Triplet> entries;
  for (Index t = 0; t < size; ++t) {
    Buffer<double> terms;
    const Buffer<double> tested = a.transposed_product(dense_row(tests_, t), terms);
    append_dense_row(tested_rows_, tested);
    for (Index d = 0; d < size; ++d) {
      const double magnitude =
          parallel_sum(a.rows(), [&](Index i) { return terms[i] * std::abs(directions_[d][i]); });
      const double product = dot(tested, directions_[d]);
      entries.push_back({t, d, is_lost_in_rounding(product, magnitude) ? 0.0 : product});
    }
  }
  small_system_ = std::make_unique<Factorization>(csr_from_triplets(size, size, entries), false);
  amounts_.resize(size);
}

void Border::complete(ConstVector r, Vector z) {
  for (Index t = 0; t < tests_.rows; ++t)
    amounts_[t] = row_dot(tests_, t, r) - row_dot(tested_rows_, t, z);
  add_directions(z);
}

void Border::complete_symmetrically(ConstVector r, Vector z) {
  for (Index d = 0; d < tests_.rows; ++d) amounts_[d] = dot(directions_[d], r);
  add_directions(z);
}

void Border::begin_transposed(Vector r) {
  for (Index d = 0; d < tests_.rows; ++d) amounts_[d] = dot(directions_[d], r);
  small_system_->apply_transposed(amounts_, amounts_);
  add_rows(-1, tested_rows_, amounts_, r);
}

void Border::end_transposed(Vector z) const {
  add_rows(1, tests_, amounts_, z);
}

void Border::add_directions(Vector z) {
  small_system_->apply(amounts_, amounts_);
  for (Index d = 0; d < tests_.rows; ++d) add_scaled(amounts_[d], directions_[d], z);
}

}  // namespace acmg
