#include "analysis/row_sums.hpp"

#include "analysis/sample.hpp"

namespace acmg {
namespace {

void count_row(const CsrView& a, Index node, int component, Sums sums, RowSumStatistics& seen) {
  const int within = component * (a.block.width + 1);
  const double diagonal = a.block_at(a.start[node])[within];
  if (diagonal == 0) return;
  const double scale = 1 / diagonal;
  double sum = 1;
  double magnitude = 0;
  for (Offset k = a.start[node] + 1; k < a.start[node + 1]; ++k) {
    const double entry =
        sums == Sums::of_rows ? a.block_at(k)[within] : a.at(a.column[k], node, component);
    sum += scale * entry;
    magnitude += std::abs(scale * entry);
  }
  using namespace threshold;
  const bool is_zero = std::abs(sum) < zero_row_sum;
  const bool positive = (sum - 1 + magnitude) / 2 > positive_couplings * magnitude;
  ++seen.rows;
  seen.zero += is_zero;
  seen.negative += sum < negative_sum;
  seen.large_negative += sum < large_negative_sum;
  seen.huge_negative += sum < huge_negative_sum;
  seen.zero_with_positive_couplings += positive && is_zero;
  seen.dominated_by_positive_couplings +=
      positive && magnitude > dominated_magnitude && sum > dominated_sum;
  seen.flipped += positive && std::abs(magnitude - 1) < flipped_sum;
}

bool misses_the_extremes(const Csr& a, Indices sample, const DiagonalStatistics& whole,
                         const Team& team) {
  double smallest = whole.largest;
  double largest = 0;
  for (const Index node : sample) {
    for (int c = 0; c < a.block.height; ++c) {
      const double size = std::abs(a.leading_diagonal(node * a.block.height + c));
      if (size > 0) smallest = std::min(smallest, size);
      largest = std::max(largest, size);
    }
  }
  smallest = team.min(smallest);
  largest = team.max(largest);
  return smallest > threshold::missed_extreme * whole.smallest ||
         threshold::missed_extreme * largest < whole.largest;
}

}  // namespace

RowSumStatistics sample_row_sums(const Csr& a, const DiagonalStatistics& whole, Sums sums,
                                 const Team& team) {
  const Index nodes = team.own(a.rows);
  Buffer<Index> sample = sample_indices(nodes, threshold::large_sample / a.block.height);
  if (misses_the_extremes(a, sample, whole, team)) sample = all_indices(nodes);
  RowSumStatistics seen;
  for (const Index node : sample) {
    for (int c = 0; c < a.block.height; ++c) count_row(a, node, c, sums, seen);
  }
  add_up_counts(team, seen.rows, seen.zero, seen.negative, seen.large_negative, seen.huge_negative,
                seen.zero_with_positive_couplings, seen.dominated_by_positive_couplings,
                seen.flipped);
  return seen;
}

std::vector<double> typical_diagonals(const Csr& a, const Team& team) {
  const Buffer<Index> sample = sample_indices(team.own(a.rows), 4 * threshold::small_sample);
  std::vector<double> typical(a.block.height);
  for (int c = 0; c < a.block.height; ++c) {
    double logarithms = 0;
    int count = 0;
    for (const Index node : sample) {
      const double entry = std::abs(a.leading_diagonal(node * a.block.height + c));
      logarithms += entry > 0 ? std::log(entry) : 0;
      count += entry > 0 ? 1 : 0;
    }
    add_up_counts(team, count);
    logarithms = team.sum(logarithms);
    typical[c] = count > 0 ? std::exp(logarithms / count) : 0.0;
  }
  const double largest = std::ranges::max(typical);
  std::ranges::replace(typical, 0.0, largest > 0 ? largest : 1);
  return typical;
}

}  // namespace acmg
