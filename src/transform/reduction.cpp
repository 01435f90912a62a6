#include "transform/reduction.hpp"

#include "core/instructions.hpp"
#include "transform/reduced_matrix.hpp"

namespace acmg {

Reduction::Reduction(const Csr& a, DirichletRows constraints, const UnknownMap& nodes,
                     Csr& inner_matrix, PhaseTimer& timer)
    : constraints_(std::move(constraints)) {
  const std::span<const char> is_dirichlet = constraints_.is_dirichlet;
  Buffer<char> is_lifted(a.rows);
  const Buffer<Index> lengths = tabulate<Index>(a.rows, [&](Index i) {
    Index fixed = 0;
    Index others = 0;
    for (const Index j : a.columns_of(i)) {
      fixed += is_dirichlet[j];
      others += j != i ? 1 : 0;
    }
    is_lifted[i] = static_cast<char>(fixed > 0 && is_dirichlet[i] == 0);
    return 1 + others - fixed;
  });
  lifted_rows_ = indices_where(a.rows, [&](Index i) { return is_lifted[i] != 0; });
  find_lifting(a);
  timer.lap("constraints");

  InnerSystem inner = nodes.empty() ? renumber_rows(a, is_dirichlet, lengths)
                                    : renumber_nodes(a, is_dirichlet, nodes);
  numbering_ = std::move(inner.numbering);
  inner_matrix = std::move(inner.matrix);
  timer.lap("renumbering");
}

bool Reduction::refresh(const Csr& a, Csr& inner_matrix) {
  DirichletRows constraints = find_dirichlet_rows(a, constraints_.border);
  if (constraints.rows != constraints_.rows || constraints.border != constraints_.border)
    return false;
  constraints_ = std::move(constraints);
  find_lifting(a);
  refresh_inner_matrix(a, numbering_, inner_matrix);
  return true;
}

void Reduction::find_lifting(const Csr& a) {
  Buffer<Index> constraint_of = filled(a.rows, none);
  parallel_for(count_of(constraints_.rows),
               [&](Index c) { constraint_of[constraints_.rows[c]] = c; });
  lifting_ = submatrix(a, lifted_rows_, constraint_of, a.rows);
  const Index kept = parallel_sum(lifting_.entries(), [&](Index k) {
    const Index c = lifting_.column[k];
    lifting_.column[k] = constraints_.rows[c];
    lifting_.value[k] *= constraints_.inverse[c];
    const bool on_identity =
        constraints_.penalised == 0 || is_diagonal_row(a, constraints_.rows[c]);
    return lifting_.value[k] != 0 && on_identity ? 1 : 0;
  });
  keeps_columns_ = kept > 0;
}

void Reduction::gather(ConstVector outer, Vector inner) const {
  const Indices row = numbering_.outer_row();
  parallel_for(inner_size(), [=](Index i) { inner[i] = row[i] == none ? 0.0 : outer[row[i]]; });
}

void Reduction::lift(ConstVector outer, Vector inner) const {
  parallel_for(lifting_.rows, [&](Index l) {
    double& entry = inner[numbering_.inner_row()[lifted_rows_[l]]];
    for (Offset k = lifting_.start[l]; k < lifting_.start[l + 1]; ++k) {
      entry -= lifting_.value[k] * outer[lifting_.column[k]];
    }
  });
}

void Reduction::scatter(ConstVector inner, ConstVector r, Vector z) const {
  const Indices place = numbering_.inner_row();
  parallel_for(count_of(z), [=](Index i) {
    if (place[i] != none) z[i] = inner[place[i]];
  });
  parallel_for(count_of(constraints_.rows), [&](Index c) {
    z[constraints_.rows[c]] = constraints_.inverse[c] * r[constraints_.rows[c]];
  });
}

void Reduction::lift_transposed(ConstVector inner, Vector z) const {
  for (Index l = 0; l < lifting_.rows; ++l) {
    const double entry = inner[numbering_.inner_row()[lifted_rows_[l]]];
    for (Offset k = lifting_.start[l]; k < lifting_.start[l + 1]; ++k) {
      z[lifting_.column[k]] -= lifting_.value[k] * entry;
    }
  }
}

}  // namespace acmg
