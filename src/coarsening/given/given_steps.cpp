#include "coarsening/given/given_steps.hpp"

#include <cmath>
#include <utility>

#include "core/error.hpp"
#include "core/parallel.hpp"
#include "linalg/ordering.hpp"
#include "linalg/triple_product.hpp"

namespace acmg {
namespace {

/// The columns that serve a free row and do not stand on a constrained one, in the order in which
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

Buffer<Index> heaviest_columns(const Csr& m) {
  return tabulate<Index>(m.rows, [&](Index i) {
    const auto end = m.value.begin() + m.start[i + 1];
    const auto found = std::max_element(m.value.begin() + m.start[i], end, [](double x, double y) {
      return std::abs(x) < std::abs(y);
    });
    return found == end ? none : m.column[found - m.value.begin()];
  });
}

}  // namespace

GivenSteps::GivenSteps(std::span<const GivenLevel> chain, Indices inner) : chain_(chain) {
  if (!empty()) inner_.assign(inner.begin(), inner.begin() + chain.front().prolongation.rows);
}

GivenSteps::Step GivenSteps::take(Index nodes) {
  const GivenLevel& given = chain_.front();
  chain_ = chain_.subspan(1);
  const Buffer<Index> outer = positions_in(inner_, nodes);
  const Buffer<Index> free_rows = [&] {
    Buffer<Index> rows = outer;
    std::erase(rows, none);
    return rows;
  }();
  const Buffer<Index> columns = free_columns(given, inner_, free_rows);
  const Index count = count_of(columns);
  Buffer<Index> coarse_inner = positions_in(columns, given.prolongation.columns);

  Step step;
  step.nodes.weights = submatrix(given.prolongation, outer, coarse_inner, count);
  step.nodes.nearest_seed = heaviest_columns(step.nodes.weights);
  step.nodes.seeds = heaviest_columns(transpose(step.nodes.weights));
  step.nodes.macroelement_of = given.macroelement_of;
  for (Index j = 0; j < count; ++j) {
    if (!given.coarse_rows.empty() && given.coarse_rows[columns[j]] != none) {
      step.nodes.seeds[j] = inner_[given.coarse_rows[columns[j]]];
    }
    if (!given.restriction_scale.empty()) {
      step.restriction_scale.push_back(given.restriction_scale[columns[j]]);
    }
  }
  if (given.coarse_operator) {
    step.coarse_operator =
        with_diagonal_first(submatrix(*given.coarse_operator, columns, coarse_inner, count));
  }
  inner_ = std::move(coarse_inner);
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
