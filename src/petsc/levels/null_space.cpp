// Here a matrix holds vectors as its columns, which all ranks number alike, and has a row for each
// own unknown.
#include "petsc/levels/null_space.hpp"

#include "analysis/structure_thresholds.hpp"
#include "linalg/product.hpp"
#include "linalg/triplets.hpp"
#include "linalg/vectors.hpp"
#include "transform/null_space.hpp"

namespace acmg::petsc {
namespace {

/// Appends each rank's `own` vectors, which are given as rows and lie on that rank alone.
void append_vectors(const Ranks& ranks, const Csr& own, Csr& vectors) {
  const Ownership numbers(ranks, own.rows);
  if (numbers.total() == 0) return;
  std::vector<Triplet> entries;
  for (Index v = 0; v < own.rows; ++v) {
    for (Offset k = own.start[v]; k < own.start[v + 1]; ++k) {
      entries.push_back(
          {own.column[k], vectors.columns + static_cast<Index>(numbers.first()) + v, own.value[k]});
    }
  }
  vectors.columns += static_cast<Index>(numbers.total());
  vectors = add(1, vectors, 1, csr_from_triplets(vectors.rows, vectors.columns, entries));
}

/// The rows for the unknowns of any nodes, `size` for each.
Csr rows_at(const Ranks& ranks, const Csr& vectors, const Ownership& owners, GlobalIndices nodes,
            int size) {
  const Buffer<PetscInt> unknowns = tabulate<PetscInt>(
      count_of(nodes) * size, [&](Index k) { return nodes[k / size] * size + k % size; });
  LocalNodes columns(Ownership::of_one_rank(vectors.columns));
  Csr rows;
  fetch_rows(ranks, {owners.of_unknowns(size), vectors, columns.global_numbers()}, unknowns,
             Unknown::dropped, columns, rows);
  return rows;
}

Csr with_no_vectors(Index unknowns) {
  return {unknowns, 0, filled<Offset>(unknowns + 1, 0), {}, {}, {}};
}

Csr candidates(const SharedLevels& levels) {
  const Ranks& ranks = levels.ranks();
  const Hierarchy& gathered = levels.gathered;
  Csr vectors = with_no_vectors(gathered.levels.empty() ? 0 : gathered.levels[0].matrix.unknowns());
  append_vectors(ranks, gathered.levels.empty() ? Csr() : null_vectors_by_nodes(gathered, false),
                 vectors);
  for (Index l = count_of(levels.shared) - 1; l >= 0; --l) {
    const SharedLevel& level = levels.shared[l];
    if (vectors.columns == 0) {
      vectors = with_no_vectors(l > 0 ? level.part.own().matrix.unknowns() : 0);
    } else {
      const SharedDescent& descent = *level.descent;
      vectors = multiply(descent.own->prolongation.to_csr(),
                         rows_at(ranks, vectors, descent.next, descent.columns->numbers(),
                                 descent.order->block_size));
    }
    Csr lost;
    if (l > 0) append_lost_unknowns(lost, level.part.own());
    append_vectors(ranks, lost, vectors);
  }
  return vectors;
}

/// Those whose energy is only rounding, as rows.
Csr confirmed(const RankLevel& finest, const Csr& vectors) {
  const RankTeam& team = finest.team();
  Csr a = finest.rows();
  Csr known = rows_at(team.ranks(), vectors, team.owners(), team.numbers(), a.block.height);
  const auto energies = [&] {
    const Csr product = multiply(a, known);
    Buffer<double> sums(vectors.columns, 0.0);
    for (Index i = 0; i < product.rows; ++i) {
      for (Offset k = product.start[i]; k < product.start[i + 1]; ++k)
        sums[product.column[k]] += product.value[k] * CsrView(known).at(i, product.column[k]);
    }
    team.add_up(sums);
    return sums;
  };
  const Buffer<double> energy = energies();
  for (Csr* const m : {&a, &known}) {
    for (double& value : m->value) value = std::abs(value);
  }
  const Buffer<double> terms = energies();

  const Buffer<Index> kept = indices_where(vectors.columns, [&](Index v) {
    return std::abs(energy[v]) < threshold::rounded_energy * terms[v];
  });
  return submatrix(transpose(vectors), kept, all_indices(vectors.rows), vectors.rows);
}

}  // namespace

Subspace find_shared_null_space(const SharedLevels& levels) {
  if (!levels.plan.symmetric || !levels.plan.options.null_space_detection) return {};
  const Csr vectors = candidates(levels);
  if (vectors.columns == 0) return {};
  const RankLevel& finest = levels.shared.front().part;
  return Subspace(confirmed(finest, vectors), finest.team());
}

bool seems_singular(const SharedLevels& levels) {
  return levels.plan.options.null_space_detection && candidates(levels).columns > 0;
}

}  // namespace acmg::petsc
