#include "blocks/schur_operators.hpp"

#include "analysis/block_thresholds.hpp"
#include "analysis/sample.hpp"
#include "analysis/traits.hpp"
#include "core/error.hpp"
#include "linalg/galerkin.hpp"
#include "linalg/product.hpp"
#include "linalg/triplets.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

/// sum_j weight(a_ij) x_j
template <class Weight>
Buffer<double> weighted_sums(const Csr& a, ConstVector x, const Weight& weight) {
  return tabulate<double>(a.rows, [&](Index i) {
    double sum = 0;
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) sum += weight(a.value[k]) * x[a.column[k]];
    return sum;
  });
}

const auto magnitude = [](double value) { return std::abs(value); };
const auto presence = [](double value) { return value != 0 ? 1.0 : 0.0; };

Buffer<double> ratios(Buffer<double> above, ConstVector below) {
  scale_entries(inverses_of(below), above);
  return above;
}

/// Of a sample of the entries whose `weights` are not zero.
double quantile_of(ConstVector values, ConstVector weights, double share = 0.5) {
  std::vector<double> seen;
  for (const Index i : sample_indices(count_of(values), threshold::large_sample)) {
    if (weights[i] != 0) seen.push_back(values[i]);
  }
  std::ranges::sort(seen);
  return seen.empty() ? 0 : seen[static_cast<Index>(share * count_of(seen))];
}

Csr less_corner(const SaddleBlocks& blocks, Csr a) {
  sort_rows(a);
  return blocks.corner.entries() == 0 ? a : add(1, a, -1, blocks.corner);
}

}  // namespace

LumpedMass lumped_mass(const SaddleBlocks& blocks) {
  const ConstVector own = blocks.primal_diagonal;
  const Buffer<double> primal_ones = filled(blocks.upper.rows, 1.0);
  Buffer<double> row_sums(own.size());
  multiply(*blocks.primal, primal_ones, row_sums);
  // A single row's sum may be zero or negative, as at the vertices of quadratic elements.
  Buffer<double> share = ratios(weighted_sums(blocks.lower, row_sums, presence),
                                weighted_sums(blocks.lower, own, presence));
  if (quantile_of(share, blocks.coupling) > threshold::ruling_mass)
    return {blocks.primal_diagonal, true};
  // Rows beside a wall have a sum too, and in a solid they may be most.
  if (quantile_of(share, blocks.coupling, 0.05) > threshold::felt_mass) {
    for (double& one : share) one = std::max(one, threshold::felt_mass);
    Buffer<double> mass =
        ratios(weighted_sums(blocks.upper, share, presence),
               weighted_sums(blocks.upper, filled(blocks.lower.rows, 1.0), presence));
    scale_entries(own, mass);
    return {std::move(mass), true};
  }
  // The coupling of a pressure is its volume over the viscosity, which its velocities share.
  Buffer<double> volume = weighted_sums(
      blocks.upper, ratios(blocks.coupling, weighted_sums(blocks.lower, primal_ones, magnitude)),
      magnitude);
  assign_scaled(quantile_of(ratios(blocks.primal_diagonal, volume), volume), volume, volume);
  return {std::move(volume), false};
}

Csr pressure_laplacian(const SaddleBlocks& blocks, ConstVector mass) {
  const double products = parallel_sum(blocks.upper.rows, [&](Index j) {
    return std::pow(count_of(blocks.upper.columns_of(j)), 2);
  });
  if (products > threshold::most_schur_products * blocks.upper.entries()) return {};
  return less_corner(blocks,
                     multiply(blocks.lower, with_scaled_rows(inverses_of(mass), blocks.upper)));
}

Csr pressure_convection(const SaddleBlocks& blocks, ConstVector mass) {
  const Csr f = with_diagonal_first(*blocks.primal);
  if (is_symmetric(f)) return {};
  Csr average = blocks.upper;
  std::ranges::transform(average.value, average.value.begin(), magnitude);
  average = with_scaled_rows(
      inverses_of(weighted_sums(average, filled(average.columns, 1.0), magnitude)), average);
  Buffer<double> pressure_mass(average.columns);
  multiply(transpose(average), mass, pressure_mass);
  Csr whole = galerkin_product(f, average);
  sort_rows(whole);
  Csr skew = add(0.5, whole, -0.5, transpose(whole));
  Scaling{filled(skew.rows, 1.0), inverses_of(pressure_mass)}.apply_to(skew);
  return skew;
}

Csr given_mass(const Problem& problem, const SaddleBlocks& blocks) {
  const CsrView& given = *problem.schur;
  const Index count = count_of(blocks.constraint_rows);
  // It may span all rows, or the last of them.
  const Index first = problem.rows() - given.rows;
  if (given.rows != count && (first < 0 || first > std::ranges::min(blocks.constraint_rows) ||
                              (first > 0 && given.rows > count + threshold::largest_border))) {
    fail(Fault::argument,
         "the Schur approximation has {} rows, but the matrix has {} constraint rows; it needs one "
         "for each, in their order, and fields tell which they are",
         given.rows, count);
  }
  Buffer<Index> rising = blocks.constraint_rows;
  std::ranges::sort(rising);
  const Buffer<Index> rank = positions_in(rising, problem.rows());
  const Buffer<Index> rows = tabulate<Index>(count, [&](Index p) {
    if (blocks.coupling[p] == 0) return none;
    return given.rows == count ? rank[blocks.constraint_rows[p]]
                               : blocks.constraint_rows[p] - first;
  });
  Csr mass = submatrix(given, rows, positions_in(rows, given.rows), count);
  sort_rows(mass);
  const double size = quantile_of(ratios(blocks.coupling, diagonal(mass)), blocks.coupling);
  if (size == 0) fail(Fault::matrix, "the Schur approximation has zeros on its diagonal");
  assign_scaled(size, mass.value, mass.value);
  return less_corner(blocks, std::move(mass));
}

Csr diagonal_mass(const SaddleBlocks& blocks) {
  const Index count = blocks.lower.rows;
  return less_corner(
      blocks, {count, count, all_indices(count + 1), all_indices(count), blocks.coupling, {}});
}

}  // namespace acmg
