#include "coarsening/seeded/enrichment.hpp"

#include <numbers>
#include <numeric>

#include "linalg/product.hpp"

namespace acmg {
namespace {

/// I - damping D^-1 A, but I in the rows of the enrichments. D holds the rows' l1 norms, so that
/// no eigenvalue of D^-1 A is above 1.
Csr jacobi_step(const Csr& a, Indices position, double damping) {
  return collect_rows(a.rows, a.rows, [&](Index i, const auto& visit) {
    const double diagonal = a.value[a.start[i]];
    if (position[i] != none || diagonal == 0) return visit(i, 1);
    double magnitude = 0;
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k)
      magnitude += position[a.column[k]] == none ? std::abs(a.value[k]) : 0;
    const double factor = std::copysign(damping / magnitude, diagonal);
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k)
      visit(a.column[k], (a.column[k] == i ? 1 : 0) - factor * a.value[k]);
  });
}

/// Each enrichment with the response of the nodes around it, by a Chebyshev polynomial. The mild
/// steps come first, so that it can stop at any.
Csr smoothed_columns(const Csr& a, Indices position, Index count) {
  Csr columns = collect_rows(a.rows, count, [&](Index i, const auto& visit) {
    if (position[i] != none) visit(position[i], 1);
  });
  constexpr int steps = threshold::enrichment_steps;
  for (int k = steps; k > 0 && columns.entries() < a.entries(); --k) {
    const double damping = std::pow(std::sin(k * std::numbers::pi / (2 * steps + 1)), -2);
    columns = multiply(jacobi_step(a, position, damping), columns);
  }
  return columns;
}

}  // namespace

Buffer<Index> find_enrichments(const Csr& a) {
  const auto least = static_cast<Offset>(
      std::min<double>(threshold::dense_row_over_mean * a.entries() / std::max(a.rows, 1), a.rows));
  return indices_where(a.rows, [&](Index i) {
    return a.start[i + 1] - a.start[i] > least &&
           std::abs(std::accumulate(a.block_at(a.start[i]), a.block_at(a.start[i + 1]), 0.0)) >
               threshold::enrichment_row_sum * std::abs(a.value[a.start[i]]);
  });
}

Csr without_enrichments(const Csr& a, Indices enrichments) {
  const Buffer<Index> position = positions_in(enrichments, a.rows);
  return collect_rows(a.rows, a.rows, [&](Index i, const auto& visit) {
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      if (a.column[k] == i || (position[i] == none && position[a.column[k]] == none))
        visit(a.column[k], a.value[k]);
    }
  });
}

Buffer<Index> add_enrichments(const Csr& a, Indices enrichments, CoarseningStep& step) {
  const Buffer<Index> position = positions_in(enrichments, a.rows);
  const Index count = count_of(enrichments);
  const Csr columns = smoothed_columns(a, position, count);
  Buffer<double> largest(count, 0.0);
  for (Offset k = 0; k < columns.entries(); ++k) {
    double& own = largest[columns.column[k]];
    if (columns.value[k] != 1) own = std::max(own, std::abs(columns.value[k]));
  }

  const Csr weights = std::move(step.prolongation.weights);
  const Index first = weights.columns;
  step.prolongation.weights = collect_rows(a.rows, first + count, [&](Index i, const auto& visit) {
    for (Offset k = weights.start[i]; k < weights.start[i + 1]; ++k)
      visit(weights.column[k], weights.value[k]);
    for (Offset k = columns.start[i]; k < columns.start[i + 1]; ++k) {
      const Index e = columns.column[k];
      if (position[i] != none ||
          std::abs(columns.value[k]) > threshold::enrichment_truncation * largest[e])
        visit(first + e, columns.value[k]);
    }
  });
  for (Index e = 0; e < count; ++e) {
    step.aggregates.roots.push_back(enrichments[e]);
    step.aggregates.nearest_root[enrichments[e]] = first + e;
  }
  return tabulate<Index>(count, [&](Index e) { return first + e; });
}

}  // namespace acmg
