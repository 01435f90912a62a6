#include "analysis/traits.hpp"

#include "analysis/sample.hpp"
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

DiagonalStatistics measure_diagonal(const Csr& a) {
  const auto measure = [&](Range unknowns) {
    DiagonalStatistics seen;
    for (Index i = unknowns.begin; i < unknowns.end; ++i) {
      const double entry = a.leading_diagonal(i);
      seen.positive += entry > 0 ? 1 : 0;
      seen.negative += entry < 0 ? 1 : 0;
      if (entry != 0) seen.smallest = std::min(seen.smallest, std::abs(entry));
      seen.largest = std::max(seen.largest, std::abs(entry));
    }
    return seen;
  };
  return parallel_reduce(a.scalar_rows(), measure, [](auto x, const DiagonalStatistics& y) {
    return DiagonalStatistics{x.positive + y.positive, x.negative + y.negative,
                              std::min(x.smallest, y.smallest), std::max(x.largest, y.largest)};
  });
}

}  // namespace

void analyze(const Csr& a, const Table& modes, Choice symmetry, Traits& traits) {
  traits.unknowns = a.scalar_rows();
  traits.block_size = a.block.height;
  traits.modes = modes.columns;
  traits.symmetric = decide(symmetry, [&] { return is_symmetric(a); });
  traits.diagonal = measure_diagonal(a);
  traits.rows = sample_row_sums(a, traits.diagonal, Sums::of_rows);
  traits.columns =
      traits.symmetric ? RowSumStatistics() : sample_row_sums(a, traits.diagonal, Sums::of_columns);
  const std::vector<double> typical = typical_diagonals(a);
  traits.component_range = std::ranges::max(typical) / std::ranges::min(typical);
  traits.fourth_order = is_fourth_order(a, modes);
}

bool is_symmetric(const Csr& a) {
  Buffer<double> probes(std::size_t{2} * a.scalar_rows());
  parallel_for(a.scalar_rows(), [&](Index i) {
    const double size = std::abs(a.leading_diagonal(i));
    const double scale = size > 0 ? 1 / std::sqrt(size) : 1.0;
    for (const std::uint32_t at : {2U * i, 2U * i + 1}) probes[at] = scale * noise(at);
  });
  Buffer<double> products(probes.size());
  multiply<2>(a, probes, products);
  const double difference = parallel_sum(a.scalar_rows(), [&](std::size_t i) {
    return probes[2 * i] * products[2 * i + 1] - probes[2 * i + 1] * products[2 * i];
  });
  return std::abs(difference) <= threshold::asymmetry * std::sqrt(a.scalar_rows());
}

bool is_fourth_order(const Csr& a, const Table& modes) {
  const int size = a.block.height;
  if (modes.columns < 3 || a.rows == 0) return false;
  if (size == 1) return true;
  // The modes and then the constants, weighted so that their units do not matter.
  const Buffer<Index> nodes = sample_indices(a.rows, threshold::large_sample / size);
  const Buffer<Index> rows = tabulate<Index>(
      count_of(nodes) * size, [&](Index k) { return nodes[k / size] * size + k % size; });
  const Buffer<double> weight = tabulate<double>(
      count_of(rows), [&](Index k) { return std::sqrt(std::abs(a.leading_diagonal(rows[k]))); });
  const auto entry = [&](Index m, Index k) {
    return weight[k] * (m < modes.columns ? modes[rows[k]][m] : k % size == m - modes.columns);
  };
  const auto dependence = [&](Index m) {
    return m < modes.columns ? threshold::dependent_vector : threshold::missing_constant;
  };
  const std::vector<Index> kept =
      independent_vectors(modes.columns + size, count_of(rows), entry, dependence);
  return !kept.empty() && kept.back() >= modes.columns;
}

bool is_locally_numbered(const CsrView& graph, std::span<const char> excluded) {
  const auto is_scattered = [&](Index i) {
    Index reach = 0;
    for (const Index j : graph.columns_of(i))
      reach = std::max(reach, excluded[j] == 0 ? std::abs(j - i) : 0);
    return reach > threshold::local_reach * graph.rows;
  };
  return sampled_share(graph.rows, threshold::large_sample, is_scattered, excluded) <=
         threshold::scattered_share;
}

LevelTraits analyze_level(const Csr& a, double strength_threshold, bool advective) {
  Index coupled = 0;
  Index directed = 0;
  double advection = 0;
  for (const Index i : sample_indices(a.rows, threshold::large_sample / (advective ? 4 : 1))) {
    const ConstVector row(a.block_at(a.start[i]), a.block_at(a.start[i + 1]));
    const double scale = RowStrength(row).scale;
    Index strong = 0;
    double positive = 0;
    for (Index k = 1; k < count_of(row) && row[0] != 0; ++k) {
      strong += scale * row[k] >= strength_threshold ? 1 : 0;
      positive += std::max(row[k] / row[0], 0.0);
      if (!advective) continue;
      const double back = CsrView(a).at(a.column[a.start[i] + k], i);
      advection += (std::abs(row[k] - back) - std::abs(row[k] + back) / 2) / std::abs(row[0]);
    }
    if (scale == 0) continue;
    ++coupled;
    directed += strong <= 2 || (strong <= 4 && positive > threshold::anisotropic_positive_couplings)
                    ? 1
                    : 0;
  }
  return {directed > threshold::anisotropic_share * coupled, advection > 0};
}

}  // namespace acmg
