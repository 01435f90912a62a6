#include "transform/null_space.hpp"

#include <cmath>

#include "analysis/structure_thresholds.hpp"
#include "core/parallel.hpp"
#include "linalg/product.hpp"
#include "linalg/scaling.hpp"
#include "linalg/vectors.hpp"
#include "transform/accurate_solve.hpp"

namespace acmg {
namespace {

Csr only_rows(Indices rows, Csr m) {
  if (count_of(rows) == m.rows) return m;
  return submatrix(m, rows, all_indices(m.columns), m.columns);
}

/// The rows of `vectors`, prolonged by `p`. Those that cancel there
/// show only that some columns of `p` depend on each other, and are left out.
Csr prolonged(const Csr& p, const Csr& vectors) {
  Buffer<double> largest(p.scalar_columns(), 0.0);
  for (Offset k = 0; k < p.entries(); ++k) {
    for (int r = 0, width = p.block.width; r < p.block.height; ++r) {
      double* const own = &largest[p.column[k] * width];
      for (int c = 0; c < width; ++c)
        own[c] = std::max(own[c], std::abs(p.block_at(k)[r * width + c]));
    }
  }
  Csr sums = transpose(multiply(p, transpose(vectors)));
  const Buffer<Index> kept = indices_where(sums.rows, [&](Index v) {
    double term = 0;
    for (Offset k = vectors.start[v]; k < vectors.start[v + 1]; ++k)
      term = std::max(term, std::abs(vectors.value[k]) * largest[vectors.column[k]]);
    const ConstVector sum(sums.block_at(sums.start[v]), sums.block_at(sums.start[v + 1]));
    return max_norm(sum) > threshold::cancelled_vector * term;
  });
  return only_rows(kept, std::move(sums));
}

/// In the finest level's SweepOrder.
Csr coarse_null_vectors(const Hierarchy& hierarchy, bool left) {
  if (!hierarchy.likely_null_vectors.empty()) return hierarchy.likely_null_vectors[left ? 1 : 0];
  Csr vectors = null_vectors_by_nodes(hierarchy, left);
  if (vectors.rows == 0) return vectors;
  const SweepOrder& order = hierarchy.levels.front().matrix.order();
  vectors.column = follow(vectors.column, order.to_nodes(all_indices(order.vector_length())));
  vectors.columns = order.vector_length();
  return vectors;
}

/// The rows v of `vectors` with max_i |A v|_i / d_i < null_residual max_i (|A| |v|)_i / d_i, where
/// d_i is the root of |a_ii|, and whose energy is only rounding.
Buffer<Index> confirmed(const Csr& vectors, const SlicedMatrix& a, bool symmetric) {
  struct Sums {
    double product = 0;
    double terms = 0;
  };
  const TransposedView at_place(vectors);
  const Buffer<double> weights = inverse_roots(a.diagonal());
  std::vector<Sums> largest(vectors.rows);
  std::vector<Sums> energy(vectors.rows);
  std::vector<Sums> in_row(vectors.rows);
  std::vector<Index> met;
  for (Index place = 0; place < vectors.columns; ++place) {
    a.for_each_entry(place, [&](Index j, double entry) {
      for (Offset k = at_place.start[j]; k < at_place.start[j + 1]; ++k) {
        const double term = entry * vectors.value[at_place.entry[k]];
        Sums& sums = in_row[at_place.column[k]];
        if (sums.terms == 0 && term != 0) met.push_back(at_place.column[k]);
        sums = {sums.product + term, sums.terms + std::abs(term)};
      }
    });
    for (Offset k = at_place.start[place]; k < at_place.start[place + 1]; ++k) {
      const Index v = at_place.column[k];
      const double own = vectors.value[at_place.entry[k]];
      energy[v] = {energy[v].product + own * in_row[v].product,
                   energy[v].terms + std::abs(own) * in_row[v].terms};
    }
    for (const Index v : met) {
      const Sums sums = std::exchange(in_row[v], {});
      largest[v] = {std::max(largest[v].product, weights[place] * std::abs(sums.product)),
                    std::max(largest[v].terms, weights[place] * sums.terms)};
    }
    met.clear();
  }
  return indices_where(vectors.rows, [&](Index v) {
    return largest[v].product < threshold::null_residual * largest[v].terms &&
           (!symmetric ||
            std::abs(energy[v].product) <= threshold::rounded_energy * energy[v].terms);
  });
}

/// The prolongation may hold a null vector only roughly, as it does on one side of a nonsymmetric
/// matrix. A solve with A takes away the rest.
Csr refined(const Csr& vectors, Indices exact, Cycle& cycle) {
  Csr result;
  Buffer<double> rhs(vectors.columns);
  for (Index v = 0; v < vectors.rows; ++v) {
    Buffer<double> dense = dense_row(vectors, v);
    if (!std::ranges::binary_search(exact, v)) {
      cycle.matrix().apply(dense, rhs);
      // Much less would be the rounding of that product, which no solve can meet.
      const double rounding =
          threshold::null_refinement * norm(dense) * max_norm(cycle.matrix().diagonal());
      add_scaled(
          -1, solve_accurately(cycle, false, rhs, {}, std::clamp(rounding / norm(rhs), 1e-12, 0.1)),
          dense);
    }
    append_dense_row(result, dense);
  }
  return result;
}

std::shared_ptr<Subspace> null_vectors_of(Cycle& cycle, bool left) {
  Csr vectors = coarse_null_vectors(cycle.hierarchy(), left);
  if (vectors.rows == 0) return std::make_shared<Subspace>();
  Cycle& side = left ? cycle.adjoint() : cycle;
  Buffer<Index> kept = confirmed(vectors, side.matrix(), cycle.hierarchy().symmetric);
  for (int time = 0; time < 2 && count_of(kept) < vectors.rows &&
                     vectors.rows <= threshold::most_refined_null_vectors;
       ++time) {
    vectors = refined(vectors, kept, side);
    kept = confirmed(vectors, side.matrix(), cycle.hierarchy().symmetric);
  }
  cycle.release_adjoint();
  return std::make_shared<Subspace>(only_rows(kept, std::move(vectors)));
}

}  // namespace

void append_lost_unknowns(Csr& vectors, const Level& level) {
  const std::size_t size = level.matrix.block_size();
  const Buffer<double> inverse = inverse_diagonal(level.matrix, level.magnitude);
  const auto is_lost = [&](Index i) {
    return inverse[i * size + i % size] == 0 && level.magnitude[i] > 0;
  };
  for (const Index i : indices_where(count_of(level.magnitude), is_lost)) {
    vectors.column.push_back(i);
    vectors.value.push_back(1);
    vectors.start.push_back(count_of(vectors.column));
    ++vectors.rows;
  }
  vectors.columns = level.matrix.unknowns();
}

Csr null_vectors_by_nodes(const Hierarchy& hierarchy, bool left) {
  Csr vectors;
  if (hierarchy.coarsest) {
    const Factorization& coarsest = hierarchy.coarsest->factors();
    for (const auto& v : left ? coarsest.left_null_vectors() : coarsest.null_vectors())
      append_dense_row(vectors, v);
  }
  for (Index l = count_of(hierarchy.levels) - 1; l >= 0; --l) {
    if (!hierarchy.levels[l].magnitude.empty()) append_lost_unknowns(vectors, hierarchy.levels[l]);
    if (vectors.rows == 0 || l == 0) continue;
    const Descent& descent = *hierarchy.levels[l - 1].descent;
    vectors = prolonged(
        (left && descent.restriction ? *descent.restriction : descent.prolongation).to_csr(),
        vectors);
  }
  return vectors;
}

NullSpace find_null_space(Cycle& cycle) {
  const std::shared_ptr<Subspace> right = null_vectors_of(cycle, false);
  return {right, cycle.hierarchy().symmetric ? right : null_vectors_of(cycle, true)};
}

}  // namespace acmg
