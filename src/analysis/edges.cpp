#include "analysis/edges.hpp"

#include <numeric>

#include "analysis/block_thresholds.hpp"
#include "analysis/sample.hpp"
#include "core/table.hpp"
#include "linalg/subgraph.hpp"

namespace acmg {
namespace {

std::vector<Index> patch_around(const Csr& a, Index centre) {
  std::vector<Index> rows{centre};
  for (std::size_t next = 0; next < rows.size(); ++next) {
    for (const Index j : a.columns_of(rows[next])) {
      if (count_of(rows) == threshold::edge_patch) return rows;
      if (std::ranges::find(rows, j) == rows.end()) rows.push_back(j);
    }
  }
  return rows;
}

/// Eliminates up to the first small pivot, and returns the vector that has it for its energy, with
/// a last entry of 1. Empty if there is none.
std::vector<double> first_soft_vector(Table u) {
  std::vector<double> own(u.rows);
  for (Index k = 0; k < u.rows; ++k) own[k] = u[k][k];
  for (Index k = 0; k < u.rows; ++k) {
    if (!(u[k][k] / own[k] > threshold::gradient_pivot)) {
      std::vector<double> x(k + 1, 1.0);
      for (Index i = k - 1; i >= 0; --i)
        x[i] = -std::inner_product(x.begin() + i + 1, x.end(), &u[i][i + 1], 0.0) / u[i][i];
      return x;
    }
    for (Index i = k + 1; i < u.rows; ++i) {
      const double factor = u[k][i] / u[k][k];
      for (Index j = i; j < u.rows && factor != 0; ++j) u[i][j] -= factor * u[k][j];
    }
  }
  return {};
}

bool holds_a_gradient(const Csr& a, Index centre, LocalNumbers& numbers) {
  const std::vector<Index> rows = patch_around(a, centre);
  Table patch = Table::zeros(count_of(rows), count_of(rows));
  double sum = 0;
  double terms = 0;
  numbers.for_each_entry(a, rows, [&](Index k, Index l, Offset entry) {
    if (l != none) patch[k][l] = a.value[entry];
    if (l == k) return;
    sum += a.value[entry];
    terms += std::abs(a.value[entry]);
  });
  // Copies of a node that penalties tie are soft too, but their couplings have one sign.
  if (std::abs(sum) > threshold::one_signed_couplings * terms) return false;
  const std::vector<double> x = first_soft_vector(std::move(patch));
  const auto near = [&](double value) {
    return std::ranges::count_if(
        x, [&](double entry) { return std::abs(entry - value) < threshold::gradient_entry; });
  };
  return near(1) + near(-1) >= 4 && near(1) + near(-1) + near(0) == count_of(x);
}

}  // namespace

bool looks_like_edge_elements(const Csr& a) {
  LocalNumbers numbers;
  return sampled_share(a.rows, threshold::edge_sample,
                       [&](Index i) { return holds_a_gradient(a, i, numbers); }) > 0.3;
}

}  // namespace acmg
