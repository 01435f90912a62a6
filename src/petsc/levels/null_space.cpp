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
  fetch_rows(ranks,
             {owners.of_unknowns(size), vectors, entry_nodes(vectors, columns.global_numbers())},
             unknowns, Unknown::dropped, columns, rows);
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

/// Those whose energy is only rounding, as rows of length 1.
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
  Csr rows = submatrix(transpose(vectors), kept, all_indices(vectors.rows), vectors.rows);
  const auto values_of = [&](Index v) {
    return Vector(rows.block_at(rows.start[v]), rows.block_at(rows.start[v + 1]));
  };
  Buffer<double> squares =
      tabulate<double>(rows.rows, [&](Index v) { return dot(values_of(v), values_of(v)); });
  team.add_up(squares);
  for (Index v = 0; v < rows.rows; ++v)
    assign_scaled(1 / std::sqrt(squares[v]), values_of(v), values_of(v));
  return rows;
}

/// The same on every rank.
Csr summed_over_ranks(const Ranks& ranks, const Csr& own) {
  Buffer<double> words;
  for (Index i = 0; i < own.rows; ++i) {
    for (Offset k = own.start[i]; k < own.start[i + 1]; ++k)
      words.insert(words.end(), {1.0 * i, 1.0 * own.column[k], own.value[k]});
  }
  const Buffer<double> all = ranks.join(ConstVector(words));
  return csr_from_triplets(own.rows, own.columns,
                           tabulate<Triplet>(count_of(all) / 3, [&](Index k) {
                             return Triplet{static_cast<Index>(all[3 * k]),
                                            static_cast<Index>(all[3 * k + 1]), all[3 * k + 2]};
                           }));
}

}  // namespace

SharedNullSpace::SharedNullSpace(const SharedLevels& levels) : ranks_(levels.ranks()) {
  if (!levels.plan.symmetric || !levels.plan.options.null_space_detection) return;
  const Csr vectors = candidates(levels);
  if (vectors.columns == 0) return;
  vectors_ = confirmed(levels.shared.front().part, vectors);
  if (vectors_.rows == 0) return;
  gram_ = factor_gram_matrix(summed_over_ranks(ranks_, multiply(vectors_, transpose(vectors_))));
  coefficients_.resize(vectors_.rows);
}

Index SharedNullSpace::dimension() const {
  return empty() ? 0 : vectors_.rows - count_of(gram_->null_vectors());
}

void SharedNullSpace::remove_from(Vector x) {
  // The second time takes what rounding left of a large part.
  for (int time = 0; !empty() && time < 2; ++time) {
    for (Index v = 0; v < vectors_.rows; ++v) coefficients_[v] = row_dot(vectors_, v, x);
    ranks_.add_up(coefficients_);
    gram_->apply(coefficients_, coefficients_);
    add_rows(-1, vectors_, coefficients_, x);
  }
}

}  // namespace acmg::petsc
