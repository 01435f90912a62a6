#include "petsc/checks.hpp"

#include <cmath>

#include "analysis/structure.hpp"
#include "analysis/thresholds.hpp"
#include "core/error.hpp"
#include "linalg/pattern_hash.hpp"
#include "linalg/vectors.hpp"
#include "petsc/shell.hpp"

namespace acmg::petsc {
namespace {

/// Calls visit(column, value) for a row's entries, with columns counted from the rank's first.
template <class Visit>
void for_each_entry(const AijView& a, PetscInt first, Index row, const Visit& visit) {
  for (PetscInt k = a.own.start[row]; k < a.own.start[row + 1]; ++k)
    visit(a.own.column[k], a.own.value[k]);
  if (a.other.start == nullptr) return;
  for (PetscInt k = a.other.start[row]; k < a.other.start[row + 1]; ++k)
    visit(a.ghost_columns[a.other.column[k]] - first, a.other.value[k]);
}

bool is_one_sided(const Ranks& ranks, const AijView& a, PetscInt first) {
  bool below = false;
  bool above = false;
  for (Index i = 0; i < a.rows && !(below && above); ++i) {
    for_each_entry(a, first, i, [&](PetscInt j, double value) {
      below |= j < i && value != 0;
      above |= j > i && value != 0;
    });
  }
  below = ranks.any(below);
  return below != ranks.any(above);
}

}  // namespace

void check_assembled(Mat matrix) {
  PetscBool assembled = PETSC_FALSE;
  check(MatAssembled(matrix, &assembled));
  if (assembled == PETSC_FALSE) {
    fail(Fault::call_order,
         "the matrix is not assembled; call MatAssemblyBegin and MatAssemblyEnd first");
  }
}

void check_both_triangles(const Ranks& ranks, Mat matrix, const Options& options) {
  const AijView a(matrix);
  PetscInt first = 0;
  check(MatGetOwnershipRange(matrix, &first, nullptr));
  if (!is_one_sided(ranks, a, first)) return;

  Buffer<double> diagonal(a.rows, 0.0);
  Buffer<double> row_sum(a.rows, 0.0);
  Buffer<double> mirror_sum(a.rows);
  with_vectors(matrix, filled(a.rows, 1.0), mirror_sum,
               [&](Vec ones, Vec sums) { check(MatMultTranspose(matrix, ones, sums)); });
  for (Index i = 0; i < a.rows; ++i) {
    bool is_coupled = false;
    for_each_entry(a, first, i, [&](PetscInt j, double value) {
      row_sum[i] += value;
      diagonal[i] += j == i ? value : 0;
      is_coupled |= j != i && value != 0;
    });
    mirror_sum[i] -= diagonal[i];
    if (!is_coupled) diagonal[i] = NAN;
  }
  const RankTeam team(ranks, Ownership(ranks, a.rows), {}, a.rows);
  MethodOptions asked = options;
  asked.allows_triangle = options.krylov == KrylovMethod::gmres;
  if (is_refused(explain_triangle(diagonal, row_sum, mirror_sum, team), team.total(a.rows),
                 asked)) {
    fail(Fault::matrix,
         "the matrix has entries in one triangle only; if that is half of a symmetric matrix, make "
         "it a MATSBAIJ, and if it is truly triangular, pass -pc_acmg_krylov gmres");
  }
}

std::uint64_t own_pattern_hash(Mat matrix) {
  const AijView a(matrix);
  std::uint64_t hash = index_hash(a.ghost_columns, 0);
  for (int name = 0; const AijView::Part& part : {a.own, a.other}) {
    if (part.start == nullptr) continue;
    hash += index_hash(GlobalIndices(part.start, a.rows + 1), ++name);
    hash += index_hash(GlobalIndices(part.column, part.start[a.rows]), ++name);
  }
  return hash;
}

void check_finite_entries(Mat matrix) {
  const AijView a(matrix);
  const auto is_finite = [&](const AijView::Part& part) {
    return part.start == nullptr ||
           std::isfinite(max_norm({part.value, part.value + part.start[a.rows]}));
  };
  if (is_finite(a.own) && is_finite(a.other)) return;
  PetscInt first = 0;
  check(MatGetOwnershipRange(matrix, &first, nullptr));
  for (Index i = 0; i < a.rows; ++i) {
    for_each_entry(a, first, i, [&](PetscInt j, double value) {
      if (std::isfinite(value)) return;
      fail(Fault::matrix, "the matrix is {} in row {}, column {}; every entry must be finite",
           value, first + i, first + j);
    });
  }
}

void check_diagonal_entries(const Ranks& ranks, const Shard& shard) {
  const Csr& m = shard.matrix;
  const int size = m.block.height;
  const Buffer<Index> rows = indices_where(m.scalar_rows(), [&](Index i) {
    if (m.leading_diagonal(i) != 0) return false;
    for (Offset k = m.start[i / size]; k < m.start[i / size + 1]; ++k) {
      if (max_norm(ConstVector(m.block_at(k) + i % size * size, size)) != 0) return true;
    }
    return false;
  });
  // A few may be an accident of these values, but many are the form of the problem.
  const bool are_many = ranks.sum(count_of(rows)) > threshold::largest_border;
  if (rows.empty()) return;
  fail(
      are_many ? Fault::refused : Fault::matrix,
      "row {} has a zero diagonal, as in a saddle-point system, which acmg takes on one rank only; "
      "give it the definite block alone, through -pc_type fieldsplit",
      shard.nodes.owners().first() * size + rows.front());
}

}  // namespace acmg::petsc
