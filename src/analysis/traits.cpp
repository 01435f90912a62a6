#include "analysis/traits.hpp"

#include "analysis/sample.hpp"
#include "core/build_lists.hpp"
#include "core/instructions.hpp"
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

Buffer<double> leading_diagonals(const Csr& a) {
  return tabulate<double>(a.scalar_rows(), [&](Index i) { return a.leading_diagonal(i); });
}

DiagonalStatistics measure_diagonal(ConstVector diagonal) {
  const auto measure = [&](Range unknowns) {
    DiagonalStatistics seen;
    for (const double entry : diagonal.subspan(unknowns.begin, unknowns.size())) {
      seen.positive += entry > 0 ? 1 : 0;
      seen.negative += entry < 0 ? 1 : 0;
      if (entry != 0) seen.smallest = std::min(seen.smallest, std::abs(entry));
      seen.largest = std::max(seen.largest, std::abs(entry));
    }
    return seen;
  };
  return parallel_reduce(count_of(diagonal), measure, [](auto x, const DiagonalStatistics& y) {
    return DiagonalStatistics{x.positive + y.positive, x.negative + y.negative,
                              std::min(x.smallest, y.smallest), std::max(x.largest, y.largest)};
  });
}

bool is_symmetric(const Csr& a, ConstVector diagonal) {
  Buffer<double> probes(2 * diagonal.size());
  vectorized_ranges(count_of(diagonal), [&](Range unknowns) {
    for (std::uint32_t i = unknowns.begin, end = unknowns.end; i < end; ++i) {
      const double scale = 1 / std::sqrt(diagonal[i] == 0 ? 1.0 : std::abs(diagonal[i]));
      for (const std::uint32_t at : {2 * i, 2 * i + 1}) probes[at] = scale * noise(at);
    }
  });
  return std::abs(skew_product(a, probes)) <= threshold::asymmetry * std::sqrt(a.scalar_rows());
}

/// Whether at most two couplings balance the diagonal.
bool lies_on_line(const Csr& a, Index i) {
  const RowStrength row(a.value, a.start[i], count_of(a.columns_of(i)));
  int strong = 0;
  double sum = 1;
  for (Offset k = a.start[i] + 1; k < a.start[i + 1]; ++k) {
    if (row.scale * a.value[k] < threshold::stretched_strength) continue;
    ++strong;
    sum += a.value[k] / a.value[a.start[i]];
  }
  return strong <= 2 && std::abs(sum) < threshold::stretched_balance;
}

}  // namespace

void analyze(const Csr& a, const Table& modes, Choice symmetry, Traits& traits, const Team& team) {
  traits.unknowns = team.own(a.scalar_rows());
  add_up_counts(team, traits.unknowns);
  traits.block_size = a.block.height;
  traits.modes = modes.columns;
  const Buffer<double> diagonal = leading_diagonals(a);
  traits.symmetric = decide(symmetry, [&] { return !team.any(!is_symmetric(a, diagonal)); });
  traits.diagonal = measure_diagonal(team.own_part(diagonal));
  add_up_counts(team, traits.diagonal.positive, traits.diagonal.negative);
  traits.diagonal.smallest = team.min(traits.diagonal.smallest);
  traits.diagonal.largest = team.max(traits.diagonal.largest);
  traits.rows = sample_row_sums(a, traits.diagonal, Sums::of_rows, team);
  traits.columns = traits.symmetric ? RowSumStatistics()
                                    : sample_row_sums(a, traits.diagonal, Sums::of_columns, team);
  const std::vector<double> typical = typical_diagonals(a, team);
  traits.component_range = std::ranges::max(typical) / std::ranges::min(typical);
  traits.stretched_cells = has_stretched_cells(a, team);
  traits.fourth_order = is_fourth_order(a, modes, team);
}

bool has_stretched_cells(const Csr& a, const Team& team) {
  // Across flat quadrilaterals, hexahedra or prisms, the other couplings come from the mass matrix
  // of the wide face: they are large, but cancel.
  const auto is_in_flat_cells = [&](Index i) {
    return RowStrength(a.value, a.start[i], count_of(a.columns_of(i))).wrong_sign >=
               threshold::stretched_wrong_sign &&
           lies_on_line(a, i);
  };
  return a.block.height == 1 && sampled_share(team, a.rows, 4 * threshold::small_sample,
                                              is_in_flat_cells) > threshold::stretched_share;
}

Lists find_line_edges(const Csr& a, const Team& team) {
  const auto on_line = [&](Index i) { return lies_on_line(a, i); };
  if (sampled_share(team, a.rows, 4 * threshold::small_sample, on_line) <=
      threshold::stretched_share)
    return {};
  return build_lists(a.rows, [&, whole = team.whole(a.rows)](Index i, std::vector<Index>& along) {
    if (i >= whole || !on_line(i)) return;
    const RowStrength row(a.value, a.start[i], count_of(a.columns_of(i)));
    for (Offset k = a.start[i] + 1; k < a.start[i + 1]; ++k) {
      if (row.scale * a.value[k] >= threshold::stretched_strength) along.push_back(a.column[k]);
    }
  });
}

bool is_symmetric(const Csr& a) {
  return is_symmetric(a, leading_diagonals(a));
}

bool is_fourth_order(const Csr& a, const Table& modes, const Team& team) {
  const int size = a.block.height;
  if (modes.columns < 3 || team.total(a.rows) == 0) return false;
  if (size == 1) return true;
  // The modes and then the constants, weighted so that their units do not matter.
  const Buffer<Index> nodes = sample_indices(team.own(a.rows), threshold::large_sample / size);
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
      team.independent_vectors(modes.columns + size, count_of(rows), entry, dependence);
  return !kept.empty() && kept.back() >= modes.columns;
}

bool feels_strain(const Csr& a, const Team& team) {
  const auto cancels = [&](Index i) {
    double sum = 0;
    double magnitude = 0;
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      sum += a.block_at(k)[1];
      magnitude += std::abs(a.block_at(k)[1]);
    }
    return 2 * std::abs(sum) < magnitude;
  };
  return sampled_share(team, a.rows, threshold::small_sample, cancels) >
         threshold::cancelling_share;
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

LevelTraits analyze_level(const Csr& a, StrengthRule rule, bool advective, const Team& team) {
  struct Seen {
    Index coupled = 0;
    Index directed = 0;
    double advection = 0;

    Seen& operator+=(const Seen& more) {
      return *this = {coupled + more.coupled, directed + more.directed, advection + more.advection};
    }
  };
  const Buffer<Index> sample =
      sample_indices(team.own(a.rows), threshold::large_sample / (advective ? 4 : 1));
  const auto look_at = [&](Index s) {
    const Index i = sample[s];
    const ConstVector row(a.block_at(a.start[i]), a.block_at(a.start[i + 1]));
    if (row[0] == 0) return Seen();
    const RowStrength strength(a.value, a.start[i], count_of(row));
    Index strong = 0;
    double positive = 0;
    double advection = 0;
    for (Index k = 1; k < count_of(row); ++k) {
      strong += strength.scale * row[k] >= rule.threshold_of(strength) ? 1 : 0;
      positive += std::abs(row[k]) + std::copysign(1.0, row[0]) * row[k];
      if (!advective) continue;
      const double back = CsrView(a).at(a.column[a.start[i] + k], i);
      advection += std::abs(row[k] - back) - std::abs(row[k] + back) / 2;
    }
    const double diagonal = std::abs(row[0]);
    const bool directed =
        strong <= 2 ||
        (strong <= 4 && positive / 2 > threshold::anisotropic_positive_couplings * diagonal);
    const Index coupled = strength.scale != 0 ? 1 : 0;
    return Seen{coupled, directed ? coupled : 0, advection / diagonal};
  };
  Seen seen = parallel_sum(count_of(sample), look_at, 128);
  add_up_counts(team, seen.coupled, seen.directed);
  return {seen.directed > threshold::anisotropic_share * seen.coupled,
          team.sum(seen.advection) > 0};
}

}  // namespace acmg
