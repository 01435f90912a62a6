#include "composite/singular_corners.hpp"

#include <algorithm>
#include <numeric>

#include "composite/least_squares.hpp"
#include "linalg/triplets.hpp"

namespace acmg::composite {
namespace {

/// One row of `bubble_form` times `recovery`, applied to a singular term.
double recovered_defect(const Wedge& wedge, double exponent, Index v, const Csr& bubble_form,
                        const Csr& recovery) {
  double sum = 0;
  for (Offset k = bubble_form.start[v]; k < bubble_form.start[v + 1]; ++k) {
    const double* on_gradient = bubble_form.block_at(k);
    const Index w = bubble_form.column[k];
    for (Offset l = recovery.start[w]; l < recovery.start[w + 1]; ++l) {
      sum += std::inner_product(on_gradient, on_gradient + 2, recovery.block_at(l), 0.0) *
             wedge.singular_term(exponent, recovery.column[l]);
    }
  }
  return sum;
}

}  // namespace

SingularCorners::SingularCorners(const Simplices& simplices, const Materials& materials,
                                 const Buffer<char>& fixed, const Buffer<char>& known) {
  strengths_.columns = simplices.vertices();
  for (Index v = 0; v < simplices.vertices() && simplices.dimension == 2; ++v) {
    if (!simplices.is_on_boundary(v)) continue;
    std::optional<Wedge> wedge = Wedge::at(simplices, materials, fixed, v);
    if (wedge && add_strengths(*wedge, known)) wedges_.push_back(std::move(*wedge));
  }
}

/// The strengths are those of a least-squares fit of the singular terms and a polynomial.
bool SingularCorners::add_strengths(const Wedge& wedge, const Buffer<char>& known) {
  std::vector<Index> samples = wedge.patch();
  std::erase_if(samples, [&](Index v) { return known[v] == 0; });
  const std::vector<double> exponents = wedge.exponents();
  const auto unknowns_for = [&](int degree) {
    return count_of(exponents) + 1 + monomial_count(2, degree);
  };
  // What the polynomial misses of the smooth part would pass for a singular term.
  int degree = 5;
  while (unknowns_for(degree) > std::min(count_of(samples) / 2, LeastSquares::most_unknowns)) {
    if (--degree < 2) return false;
  }
  const int unknowns = unknowns_for(degree);

  LeastSquares system;
  system.start(count_of(samples), unknowns);
  for (Index k = 0; k < count_of(samples); ++k) {
    double* out = system.equation(k).data();
    for (const double exponent : exponents) *out++ = wedge.singular_term(exponent, samples[k]);
    *out++ = 1;
    write_monomials(wedge.position(samples[k]), 2, degree, 1, out);
  }
  if (!system.factor(1e-9)) return false;
  for (int term = 0; term < count_of(exponents); ++term) {
    const std::vector<double>& weights = system.weights_for(term);
    strengths_.column.insert(strengths_.column.end(), samples.begin(), samples.end());
    strengths_.value.insert(strengths_.value.end(), weights.begin(), weights.end());
    strengths_.start.push_back(count_of(strengths_.column));
    ++strengths_.rows;
  }
  return true;
}

Csr SingularCorners::missed_defects(const Csr& bubble_form, const Csr& recovery) const {
  std::vector<Triplet> defects;
  Index term = 0;
  for (const Wedge& wedge : wedges_) {
    for (const double exponent : wedge.exponents()) {
      // The term solves the equation, so its whole defect is what its interpolant leaves.
      for (const Index v : wedge.patch()) {
        defects.push_back({v, term,
                           -wedge.stiffness_of_term(exponent, v) -
                               recovered_defect(wedge, exponent, v, bubble_form, recovery)});
      }
      ++term;
    }
  }
  return csr_from_triplets(strengths_.columns, strengths_.rows, defects);
}

}  // namespace acmg::composite
