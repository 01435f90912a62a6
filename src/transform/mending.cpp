#include "transform/mending.hpp"

#include "analysis/structure_thresholds.hpp"
#include "analysis/thresholds.hpp"
#include "core/instructions.hpp"
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"
#include "transform/jacobi_cg.hpp"

namespace acmg {
namespace {

/// A support spoils a translation in the one layer of nodes beside it. A node whose own values are
/// wrong spoils it in all its neighbours' rows too.
Buffer<Index> wrong_nodes(const Csr& a, const ModeProbe& probe, Index whole_rows) {
  Buffer<ModeDefect> defects(a.rows);
  const auto measure = [&](Range nodes) {
    for (Index i = nodes.begin; i < nodes.end; ++i) defects[i] = probe.defect(i);
  };
  vectorized_ranges(a.rows, measure, a.grain());
  const auto is_spoilt = [&](Index i) { return defects[i].translation > threshold::zero_row_sum; };
  return indices_where(whole_rows, [&](Index i) {
    return is_spoilt(i) ? std::ranges::all_of(a.columns_of(i), is_spoilt)
                        : defects[i].rotation > threshold::wrong_rotation;
  });
}

void relax_modes(const Csr& a, Indices wrong, Table& modes) {
  const Index count = count_of(wrong);
  const int size = a.block.height;
  const Csr rows = submatrix(a, wrong, all_indices(a.rows), a.rows);
  const Csr among = submatrix(a, wrong, positions_in(wrong, a.rows), count);
  Buffer<double> load(among.scalar_rows());
  for (int m = 0; m < modes.columns; ++m) {
    multiply(rows, tabulate<double>(modes.rows, [&](Index i) { return modes[i][m]; }), load);
    const Buffer<double> change =
        solve_by_jacobi_cg(among, load, threshold::null_residual, threshold::mending_iterations);
    if (!std::isfinite(max_norm(change))) continue;
    parallel_for(count_of(change),
                 [&](Index k) { modes[wrong[k / size] * size + k % size][m] -= change[k]; });
  }
}

}  // namespace

double mend_modes(const Csr& a, const ModeProbe& probe, Table& modes, const Team& team) {
  const Buffer<Index> wrong = wrong_nodes(a, probe, team.whole(a.rows));
  const auto own =
      static_cast<Index>(std::ranges::lower_bound(wrong, team.own(a.rows)) - wrong.begin());
  const double count = team.sum(own);
  if (count == 0 || count > threshold::most_mended_share * team.total(a.rows)) return 0;
  if (own > 0) relax_modes(a, wrong, modes);
  team.refresh(modes.values);
  return count;
}

}  // namespace acmg
