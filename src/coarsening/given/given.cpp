#include "coarsening/given/given.hpp"

#include <cmath>
#include <utility>

#include "coarsening/near_nullspace.hpp"
#include "coarsening/seeded/fourth_order.hpp"
#include "core/error.hpp"
#include "core/parallel.hpp"

namespace acmg {
namespace {

/// The columns that serve a free row and do not stand on a Dirichlet row, in the order in which
/// the free rows first name them, which keeps the coarse level local.
Buffer<Index> free_columns(const GivenLevel& step, Indices inner, Indices free_rows) {
  const Csr& p = step.prolongation;
  Buffer<char> settled(p.columns, 0);
  for (Index j = 0; j < count_of(step.coarse_rows); ++j) {
    settled[j] =
        static_cast<char>(step.coarse_rows[j] != none && inner[step.coarse_rows[j]] == none);
  }
  for (Index i = 0; i < p.rows && step.coarse_rows.empty(); ++i) {
    if (inner[i] == none && p.columns_of(i).size() == 1 && p.value[p.start[i]] == 1) {
      settled[p.column[p.start[i]]] = 1;
    }
  }
  Buffer<Index> columns;
  for (const Index i : free_rows) {
    for (Offset k = p.start[i]; k < p.start[i + 1]; ++k) {
      if (p.value[k] != 0 && std::exchange(settled[p.column[k]], 1) == 0)
        columns.push_back(p.column[k]);
    }
  }
  return columns;
}

}  // namespace

GivenCoarsening::GivenCoarsening(std::span<const GivenLevel> chain, Indices reduced_node,
                                 bool exact_weights, const Plan& plan)
    : chain_(chain),
      exact_weights_(exact_weights),
      fourth_order_(plan.prolongation == ProlongationKind::fourth_order) {
  if (!chain.empty())
    inner_.assign(reduced_node.begin(), reduced_node.begin() + chain.front().prolongation.rows);
}

std::optional<CoarseningStep> GivenCoarsening::next(const LevelToCoarsen& level) {
  if (chain_.empty()) return std::nullopt;
  const GivenLevel& given = chain_.front();
  chain_ = chain_.subspan(1);
  const Buffer<Index> outer = positions_in(inner_, level.matrix.rows);
  Buffer<Index> free_rows = outer;
  std::erase(free_rows, none);
  const Buffer<Index> columns = free_columns(given, inner_, free_rows);
  const Index count = count_of(columns);
  if (count == 0) return std::nullopt;
  Buffer<Index> coarse_inner = positions_in(columns, given.prolongation.columns);

  CoarseningStep step;
  Prolongation& p = step.prolongation;
  p.weights = submatrix(given.prolongation, outer, coarse_inner, count);
  step.aggregates = {heaviest_columns(transpose(p.weights)), heaviest_columns(p.weights),
                     given.macroelement_of};
  step.aggregates.nearness = tabulate<std::uint8_t>(
      p.weights.rows, [&](Index i) { return step.aggregates.nearest_root[i] == none ? 0 : 255; });
  for (Index j = 0; j < count && !given.coarse_rows.empty(); ++j) {
    if (given.coarse_rows[columns[j]] != none)
      step.aggregates.roots[j] = inner_[given.coarse_rows[columns[j]]];
  }
  if (given.coarse_operator)
    step.coarse_operator =
        with_diagonal_first(submatrix(*given.coarse_operator, columns, coarse_inner, count));
  inner_ = std::move(coarse_inner);

  if (!level.modes.empty() && exact_weights_) {
    spread_over_components(step, level.matrix.block.height, level.modes);
  } else if (!level.modes.empty()) {
    spread_over_modes(step, level.matrix, std::move(level.modes));
    if (fourth_order_)
      p = {smooth_prolongation(level.matrix, level.magnitude, p.blocks()), 1, {}, {}};
  }
  if (given.restriction_scale.empty()) return step;
  Csr& r = step.restriction = p.is_factored() ? p.blocks() : p.weights;
  parallel_for(r.entries(), [&](Offset k) {
    for (std::size_t v = 0; v < r.block.area(); ++v)
      r.block_at(k)[v] *= given.restriction_scale[columns[r.column[k]]];
  });
  return step;
}

void check_chain(std::span<const GivenLevel> chain, Index rows) {
  for (Index l = 0; l < count_of(chain); ++l) {
    const Csr& p = chain[l].prolongation;
    if (p.rows != rows) {
      fail(Fault::matrix, "the prolongation of level {} has {} rows, but that level has {}", l,
           p.rows, rows);
    }
    rows = p.columns;
  }
}

}  // namespace acmg
