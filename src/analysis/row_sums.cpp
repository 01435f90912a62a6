#include "analysis/row_sums.hpp"

#include <cmath>
#include <numeric>

#include "analysis/entries.hpp"

namespace acmg {
namespace {

void count_row(const Csr& a, Index node, int component, Sums sums, Balance& balance) {
  const double diagonal = leading_diagonal(a, node, component);
  if (diagonal == 0) return;
  const double scale = 1 / diagonal;
  double sum = 1;
  double magnitude = 0;
  for (Offset k = a.start[node] + 1; k < a.start[node + 1]; ++k) {
    const double entry = sums == Sums::of_rows ? a.block_at(k)[component * (a.block.width + 1)]
                                               : value_at(a, a.column[k], node, component);
    sum += scale * entry;
    magnitude += std::abs(scale * entry);
  }
  const double with_the_diagonal = (sum - 1 + magnitude) / 2;
  const bool contrary = with_the_diagonal > 0.1 * magnitude;
  ++balance.rows;
  balance.balanced += std::abs(sum) < 1e-5 ? 1 : 0;
  balance.deficient += sum < -0.01 ? 1 : 0;
  balance.overdrawn += sum < -1 ? 1 : 0;
  balance.far_overdrawn += sum < -4 ? 1 : 0;
  balance.contrary += contrary && magnitude > 0.5 && sum > 0.2 ? 1 : 0;
  balance.balanced_yet_contrary += contrary && std::abs(sum) < 1e-5 ? 1 : 0;
  balance.flipped += contrary && std::abs(magnitude - 1) < 1e-10 ? 1 : 0;
}

bool misses_the_extremes(const Csr& a, Indices sample, const Symmetry& whole) {
  constexpr double far = 100;
  double smallest = whole.largest_diagonal;
  double largest = 0;
  for (const Index node : sample) {
    for (int c = 0; c < a.block.height; ++c) {
      const double size = std::abs(leading_diagonal(a, node, c));
      if (size > 0) smallest = std::min(smallest, size);
      largest = std::max(largest, size);
    }
  }
  return smallest > far * whole.smallest_diagonal || far * largest < whole.largest_diagonal;
}

}  // namespace

Balance sample_balance(const Csr& a, const Symmetry& whole, Sums sums) {
  // Enough to meet the seam between two regions of a million unknowns in the plane.
  constexpr Index most_rows = 2048;
  Buffer<Index> sample = sample_indices(a.rows, most_rows / a.block.height);
  if (misses_the_extremes(a, sample, whole)) {
    sample.resize(a.rows);
    std::iota(sample.begin(), sample.end(), 0);
  }
  Balance balance;
  for (const Index node : sample) {
    for (int c = 0; c < a.block.height; ++c) count_row(a, node, c, sums, balance);
  }
  return balance;
}

std::vector<double> typical_diagonals(const Csr& a) {
  const Buffer<Index> sample = sample_indices(a.rows, 256);
  std::vector<double> typical(a.block.height);
  for (int c = 0; c < a.block.height; ++c) {
    double logarithms = 0;
    int count = 0;
    for (const Index node : sample) {
      if (leading_diagonal(a, node, c) == 0) continue;
      logarithms += std::log(std::abs(leading_diagonal(a, node, c)));
      ++count;
    }
    typical[c] = count > 0 ? std::exp(logarithms / count) : 0.0;
  }
  return typical;
}

}  // namespace acmg
