#include "transform/reduction.hpp"

#include "core/parallel.hpp"

namespace acmg {

FreeRows::FreeRows(const CsrView& a, const DirichletRows& dirichlet) {
  const char* const is_dirichlet = dirichlet.is_dirichlet.data();
  Buffer<char> is_lifted(a.rows);
  lengths = tabulate<Index>(a.rows, [&, a](Index i) {
    Index dropped = 0;
    Index others = 0;
    for (const Index j : a.columns_of(i)) {
      dropped += is_dirichlet[j];
      others += j != i ? 1 : 0;
    }
    is_lifted[i] = static_cast<char>(dropped > 0 && is_dirichlet[i] == 0);
    return 1 + others - dropped;
  });
  lifted = indices_where(a.rows, [&](Index i) { return is_lifted[i] != 0; });
}

Reduction::Reduction(const CsrView& a, DirichletRows found, Buffer<Index> lifted)
    : dirichlet(std::move(found)), lifted_rows(std::move(lifted)) {
  lifting = submatrix(a, lifted_rows, positions_in(dirichlet.rows, a.rows), a.rows);
  const Index kept = parallel_sum(lifting.entries(), [&](Offset k) {
    const Index c = lifting.column[k];
    lifting.column[k] = dirichlet.rows[c];
    lifting.value[k] *= dirichlet.inverse[c];
    const bool on_identity = dirichlet.penalised == 0 || is_diagonal_row(a, dirichlet.rows[c]);
    return lifting.value[k] != 0 && on_identity ? 1 : 0;
  });
  keeps_columns = kept > 0;
  dependence = collect_rows(count_of(dirichlet.dependent), a.rows, [&](Index d, const auto& visit) {
    const Index i = dirichlet.dependent[d];
    const double diagonal = a.at(i, i);
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      if (a.column[k] != i && a.value[k] != 0) visit(a.column[k], a.value[k] / diagonal);
    }
  });
}

}  // namespace acmg
