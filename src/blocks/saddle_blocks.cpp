#include "blocks/saddle_blocks.hpp"

#include "analysis/block_thresholds.hpp"
#include "analysis/constraints.hpp"
#include "analysis/nodes.hpp"
#include "analysis/sample.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/product.hpp"
#include "linalg/triplets.hpp"

namespace acmg {
namespace {

/// The components of a map that are mostly primal, in the rows of that field.
UnknownMap primal_components(const UnknownMap& map, Indices primal_row) {
  const Buffer<Index> rows = tabulate<Index>(count_of(map.rows), [&](Index k) {
    return Range{0, count_of(primal_row)}.contains(map.rows[k]) ? primal_row[map.rows[k]] : none;
  });
  const Buffer<Index> kept = indices_where(map.components, [&](Index c) {
    return 2 * parallel_sum(map.nodes(),
                            [&](Index node) {
                              const Index k = node * map.components + c;
                              return map.rows[k] != none && rows[k] != none ? 1 : 0;
                            }) >
           parallel_sum(map.nodes(), [&](Index node) {
             return map.rows[node * map.components + c] != none ? 1 : 0;
           });
  });
  const Index size = count_of(kept);
  return {std::max(size, 1), tabulate<Index>(map.nodes() * size, [&](Index k) {
            return rows[k / size * map.components + kept[k % size]];
          })};
}

/// The nodes of the primal field, as far as the caller has told of them.
UnknownMap primal_nodes(const Problem& whole, const SaddleBlocks& blocks,
                        const MethodOptions& options) {
  const CsrView& a = *whole.matrix;
  const Index count = count_of(blocks.primal_rows);
  const Buffer<Index> primal_row = positions_in(blocks.primal_rows, a.rows);
  if (!whole.unknowns.empty()) return primal_components(whole.unknowns, primal_row);
  const MeshView* const mesh = whole.mesh ? &*whole.mesh : nullptr;
  if (mesh == nullptr && options.block_size == 0) return {};
  const auto fits = [&](Index rows) {
    if (mesh == nullptr) return rows % options.block_size == 0;
    return mesh->nodes > 0 && rows % mesh->nodes == 0 && rows / mesh->nodes <= largest_block;
  };
  // The constraints may be a component of the nodes, or stand apart from them.
  if (fits(a.rows)) {
    UnknownMap map = primal_components(group_rows(a, mesh, {}, options, whole.base), primal_row);
    if (!map.empty() && std::ranges::count(map.rows, none) <= threshold::largest_border) return map;
  }
  if (!fits(count)) return {};
  UnknownMap map = group_rows(*blocks.primal, mesh, {}, options, whole.base);
  return map.empty() ? UnknownMap{1, all_indices(count)} : map;
}

bool couples_components(const Csr& f, const UnknownMap& nodes) {
  const Buffer<Index> place = positions_in(nodes.rows, f.rows);
  const auto is_coupled = [&](Index i) {
    for (Offset k = f.start[i]; k < f.start[i + 1]; ++k) {
      if (f.value[k] != 0 && (place[f.column[k]] - place[i]) % nodes.components != 0) return true;
    }
    return false;
  };
  return sampled_share(f.rows, threshold::small_sample, is_coupled) > 0.5;
}

}  // namespace

Buffer<double> inverses_of(ConstVector x) {
  return tabulate<double>(count_of(x), [&](Index i) { return x[i] != 0 ? 1 / x[i] : 0.0; });
}

Csr with_scaled_rows(ConstVector factors, Csr a) {
  parallel_for(a.rows, [&](Index i) {
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) a.value[k] *= factors[i];
  });
  return a;
}

SaddleBlocks::SaddleBlocks(const ComposerInputs& inputs) {
  const CsrView& a = *inputs.problem.matrix;
  const Indices reduced_row = inputs.space.numbering.reduced_row;
  primal_rows = primal_rows_of(a, inputs.composition.is_constraint);
  const Buffer<Index> place = positions_in(primal_rows, a.rows);
  const Buffer<Index> by_level = inputs.finest.order().to_nodes(inputs.space.numbering.user_row);
  constraint_rows = follow(
      indices_where(count_of(by_level),
                    [&](Index k) { return by_level[k] != none && place[by_level[k]] == none; }),
      by_level);
  for (const Index fixed :
       indices_where(a.rows, [&](Index i) { return place[i] == none && reduced_row[i] == none; }))
    constraint_rows.push_back(fixed);
  const auto free_of = [&](Indices rows) {
    return tabulate<Index>(count_of(rows),
                           [&](Index k) { return reduced_row[rows[k]] == none ? none : rows[k]; });
  };
  const Buffer<Index> first = free_of(primal_rows);
  const Buffer<Index> second = free_of(constraint_rows);
  const Buffer<Index> first_column = positions_in(first, a.rows);
  const Buffer<Index> second_column = positions_in(second, a.rows);
  primal = std::make_shared<Csr>(submatrix(a, first, first_column, count_of(first)));
  upper = submatrix(a, first, second_column, count_of(second));
  lower = submatrix(a, second, first_column, count_of(first));
  corner = without_zeros(submatrix(a, second, second_column, count_of(second)));
  sort_rows(corner);
  const auto is_zero = [&](Offset k) { return primal->value[k] == 0; };
  if (sampled_share(primal->entries(), threshold::large_sample, is_zero) > threshold::hollow_share)
    *primal = without_zeros(*primal);

  primal_diagonal = diagonal(*primal);
  const Scaling& units = inputs.space.scaling;
  const bool is_symmetric = inputs.symmetric && units.row == units.column;
  if (!is_symmetric) sort_rows(upper);
  coupling = tabulate<double>(lower.rows, [&](Index p) {
    double sum = 0;
    for (Offset k = lower.start[p]; k < lower.start[p + 1]; ++k) {
      const Index j = lower.column[k];
      if (primal_diagonal[j] != 0)
        sum += lower.value[k] / primal_diagonal[j] *
               (is_symmetric ? lower.value[k] : CsrView(upper).at(j, p));
    }
    return sum;
  });
}

bool SaddleBlocks::has_multipliers() const {
  const auto is_free = [&](Index i) { return primal_diagonal[i] != 0; };
  const auto is_touched = [&](Index i) { return !upper.columns_of(i).empty(); };
  return sampled_share(upper.rows, threshold::large_sample, is_touched) <
         threshold::multipliers_reach * sampled_share(upper.rows, threshold::large_sample, is_free);
}

Buffer<double> SaddleBlocks::augment() {
  const Buffer<double> own = diagonal(corner);
  Buffer<double> weights = tabulate<double>(lower.rows, [&](Index p) {
    const bool suits = count_of(lower.columns_of(p)) <= threshold::longest_augmented_row &&
                       10 * threshold::augmentation * std::abs(own[p]) < std::abs(coupling[p]);
    return suits ? threshold::augmentation / coupling[p] : 0.0;
  });
  Csr added = multiply(upper, without_zeros(with_scaled_rows(weights, lower)));
  sort_rows(added);
  *primal = add(1, *primal, 1, added);
  return weights;
}

Problem primal_problem(const Problem& whole, const SaddleBlocks& blocks, MethodOptions& options) {
  Problem problem;
  problem.matrix = blocks.primal;
  problem.base = whole.base;
  if (const Table* const modes = whole.near_nullspace.get()) {
    // They may be given for the primal rows alone.
    const bool is_whole = modes->rows == whole.rows();
    problem.near_nullspace = is_whole ? std::make_shared<Table>(rows_of(*modes, blocks.primal_rows))
                                      : whole.near_nullspace;
  }
  UnknownMap nodes = primal_nodes(whole, blocks, options);
  options.block_size = 0;
  if (nodes.components > 1 && !couples_components(*blocks.primal, nodes)) {
    options.block_size = 1;
    problem.near_nullspace = nullptr;
  } else if (!nodes.empty()) {
    problem.mesh = whole.mesh;
    problem.unknowns = std::move(nodes);
  }
  return problem;
}

}  // namespace acmg
