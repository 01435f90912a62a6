#include "transform/subspace.hpp"

#include "linalg/product.hpp"
#include "linalg/triplets.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

Csr summed_over(const Team& team, Csr own) {
  if (team.is_alone()) return own;
  Buffer<double> words;
  for (Index i = 0; i < own.rows; ++i) {
    for (Offset k = own.start[i]; k < own.start[i + 1]; ++k)
      words.insert(words.end(), {1.0 * i, 1.0 * own.column[k], own.value[k]});
  }
  const Buffer<double> all = team.joined(words);
  return csr_from_triplets(own.rows, own.columns,
                           tabulate<Triplet>(count_of(all) / 3, [&](Index k) {
                             return Triplet{static_cast<Index>(all[3 * k]),
                                            static_cast<Index>(all[3 * k + 1]), all[3 * k + 2]};
                           }));
}

}  // namespace

Subspace::Subspace(Csr vectors, const Team& team)
    : team_(&team), vectors_(std::move(vectors)), coefficients_(vectors_.rows) {
  if (vectors_.rows == 0) return;
  const auto values_of = [&](Index v) {
    return Vector(vectors_.block_at(vectors_.start[v]), vectors_.block_at(vectors_.start[v + 1]));
  };
  // Lengths of about 1 will do, and squares might overflow.
  Buffer<double> lengths =
      tabulate<double>(vectors_.rows, [&](Index v) { return norm(values_of(v)); });
  team.add_up(lengths);
  for (Index v = 0; v < vectors_.rows; ++v)
    assign_scaled(1 / lengths[v], values_of(v), values_of(v));
  // Each product is a sum of many terms, whose rounding must not pass for independence. The
  // factorization allows a further factor for rounding that adds up.
  const Csr gram = summed_over(team, multiply(vectors_, transpose(vectors_)));
  Buffer<double> terms = diagonal(gram);
  assign_scaled(30, terms, terms);
  gram_ = std::make_unique<Factorization>(gram, true, terms);
}

Index Subspace::dimension() const {
  return gram_ ? vectors_.rows - count_of(gram_->null_vectors()) : 0;
}

void Subspace::remove_from(Vector x) {
  // The second time takes what rounding left of a large part.
  for (int time = 0; gram_ && time < 2; ++time) {
    for (Index v = 0; v < vectors_.rows; ++v) coefficients_[v] = row_dot(vectors_, v, x);
    team_->add_up(coefficients_);
    gram_->apply(coefficients_, coefficients_);
    add_rows(-1, vectors_, coefficients_, x);
  }
}

}  // namespace acmg
