#include "petsc/system/constraints.hpp"

#include "analysis/dirichlet.hpp"
#include "analysis/thresholds.hpp"
#include "linalg/block_dispatch.hpp"

namespace acmg::petsc {
namespace {

/// Whether some row of a node has a diagonal that outweighs the rest, as a Dirichlet row does.
bool may_be_constrained(const Csr& m, Index node) {
  const int size = m.block.height;
  for (int r = 0; r < size; ++r) {
    const double diagonal = std::abs(m.leading_diagonal(node * size + r));
    double rest = -diagonal;
    for (Offset k = m.start[node];
         k < m.start[node + 1] && threshold::mild_penalty_ratio * rest <= diagonal; ++k) {
      for (int c = 0; c < size; ++c) rest += std::abs(m.block_at(k)[r * size + c]);
    }
    if (threshold::mild_penalty_ratio * rest <= diagonal) return true;
  }
  return false;
}

/// The serial test, on the few nodes that could pass it and on their neighbours.
Buffer<Index> dirichlet_unknowns(const Csr& m, DirichletTest test) {
  const Buffer<Index> doubtful =
      indices_where(m.rows, [&](Index i) { return may_be_constrained(m, i); });
  Buffer<Index> nodes = doubtful;
  Buffer<Index> position = positions_in(nodes, m.columns);
  const auto add_neighbours = [&](Range among) {
    for (const Index i : doubtful) {
      for (const Index j : m.columns_of(i)) {
        if (!among.contains(j) || position[j] != none) continue;
        position[j] = count_of(nodes);
        nodes.push_back(j);
      }
    }
    return count_of(nodes);
  };
  const Index own = add_neighbours({0, m.rows});
  const Index all = add_neighbours({m.rows, m.columns});
  const int size = m.block.height;
  Buffer<Index> unknowns;
  for (const Index k :
       find_dirichlet_rows(to_scalar(submatrix(m, Indices(nodes).first(own), position, all)), test)
           .rows) {
    if (k / size < count_of(doubtful)) unknowns.push_back(doubtful[k / size] * size + k % size);
  }
  return unknowns;
}

/// As find_dependent_rows, among the own rows of a scalar matrix.
Buffer<Index> dependent_rows(const Ranks& ranks, const Shard& shard) {
  const Buffer<char> is_unused_here = mark_unused_columns(shard.matrix);
  Buffer<PetscInt> is_unused(is_unused_here.begin(), is_unused_here.end());
  Halo(ranks, shard.nodes).take_least(is_unused.data());
  return indices_where(shard.matrix.rows, [&](Index i) {
    return is_unused[i] != 0 && draws_on_others(shard.matrix, i);
  });
}

}  // namespace

void Couplings::add(Index row, PetscInt column, double value) {
  if (value == 0) return;
  rows_.push_back(row);
  columns_.push_back(column);
  values_.push_back(value);
}

void Couplings::connect(const Ranks& ranks, const Ownership& unknowns) {
  if (ranks.any(!rows_.empty())) forest_.emplace(ranks, unknowns, columns_);
  work_.resize(rows_.size());
}

void Couplings::subtract(ConstVector x, Vector y, bool transposed) {
  if (!forest_) return;
  if (transposed) {
    for (Index k = 0; k < count_of(rows_); ++k) work_[k] = -values_[k] * x[rows_[k]];
    return forest_->add_numbers(work_.data(), y.data());
  }
  forest_->pull_numbers(x.data(), work_.data());
  for (Index k = 0; k < count_of(rows_); ++k) y[rows_[k]] -= values_[k] * work_[k];
}

Constraints::Constraints(const Ranks& ranks, Shard& shard, const MethodOptions& options)
    : rows_(dirichlet_unknowns(shard.matrix, options.dirichlet_rows)) {
  Csr& m = shard.matrix;
  const int size = m.block.height;
  const Buffer<PetscInt> numbers = shard.nodes.global_numbers();
  const Ownership unknowns = shard.nodes.owners().of_unknowns(size);
  if (size == 1 && options.constraint_detection) {
    const auto dirichlet = std::ssize(rows_);
    for (const Index i : dependent_rows(ranks, shard)) {
      if (std::binary_search(rows_.begin(), rows_.begin() + dirichlet, i)) continue;
      rows_.push_back(i);
      for (Offset k = m.start[i] + 1; k < m.start[i + 1]; ++k)
        dependence_.add(i, numbers[m.column[k]], m.value[k] / m.leading_diagonal(i));
    }
    dependence_.connect(ranks, unknowns);
  }
  if (!ranks.any(!rows_.empty())) return;

  // NaN for a free unknown.
  Buffer<double> inverse = filled<double>(m.scalar_rows(), NAN);
  for (const Index i : rows_) {
    inverse[i] = m.leading_diagonal(i) != 0 ? 1 / m.leading_diagonal(i) : 0;
    inverse_.push_back(inverse[i]);
  }
  Halo(ranks, shard.nodes).extend(inverse, size);
  const Buffer<char> is_held = tabulate<char>(m.columns, [&](Index node) {
    return std::ranges::any_of(ConstVector(inverse).subspan(node * size, size),
                               [](double v) { return !std::isnan(v); });
  });

  for (Index i = 0; i < m.rows; ++i) {
    for (Offset k = m.start[i]; k < m.start[i + 1]; ++k) {
      const Index j = m.column[k];
      for (int v = 0; (is_held[i] | is_held[j]) != 0 && v < size * size; ++v) {
        const bool is_row_free = std::isnan(inverse[i * size + v / size]);
        const double of_column = inverse[j * size + v % size];
        if (is_row_free && std::isnan(of_column)) continue;
        const double weight = std::exchange(m.block_at(k)[v], 0) * of_column;
        if (is_row_free) lifting_.add(i * size + v / size, numbers[j] * size + v % size, weight);
      }
    }
  }
  lifting_.connect(ranks, unknowns);
}

ConstVector Constraints::reduce(ConstVector r, bool transposed) {
  Couplings& first = transposed ? dependence_ : lifting_;
  if (first.empty()) return r;
  reduced_.assign(r.begin(), r.end());
  first.subtract(r, reduced_, transposed);
  return reduced_;
}

void Constraints::finish(ConstVector reduced, Vector z, bool transposed) {
  for (Index k = 0; k < count_of(rows_); ++k) z[rows_[k]] = inverse_[k] * reduced[rows_[k]];
  (transposed ? lifting_ : dependence_).subtract(z, z, transposed);
}

}  // namespace acmg::petsc
