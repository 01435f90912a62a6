#include "transform/mending.hpp"

#include "analysis/structure_thresholds.hpp"
#include "analysis/thresholds.hpp"
#include "core/instructions.hpp"
#include "krylov/krylov.hpp"
#include "linalg/block_diagonal.hpp"
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

/// A support spoils a translation in the one layer of nodes beside it. A node whose own values are
/// wrong spoils it in all its neighbours' rows too.
Buffer<Index> wrong_nodes(const Csr& a, const ModeProbe& probe) {
  Buffer<ModeDefect> defects(a.rows);
  const auto measure = [&](Range nodes) {
    for (Index i = nodes.begin; i < nodes.end; ++i) defects[i] = probe.defect(i);
  };
  vectorized_ranges(a.rows, measure, a.grain());
  const auto is_spoilt = [&](Index i) { return defects[i].translation > threshold::zero_row_sum; };
  return indices_where(a.rows, [&](Index i) {
    return is_spoilt(i) ? std::ranges::all_of(a.columns_of(i), is_spoilt)
                        : defects[i].rotation > threshold::wrong_rotation;
  });
}

struct SymmetricMatrix final : Operator {
  explicit SymmetricMatrix(Csr entries) : a(std::move(entries)) {}
  void apply(ConstVector in, Vector out) override { multiply(a, in, out); }
  void apply_transposed(ConstVector in, Vector out) override { apply(in, out); }
  Csr a;
};

}  // namespace

Index mend_modes(const Csr& a, const ModeProbe& probe, Table& modes) {
  const Buffer<Index> wrong = wrong_nodes(a, probe);
  const Index count = count_of(wrong);
  if (count == 0 || count > threshold::most_mended_share * a.rows) return 0;
  const int size = a.block.height;
  const Csr rows = submatrix(a, wrong, all_indices(a.rows), a.rows);
  SymmetricMatrix among(submatrix(a, wrong, positions_in(wrong, a.rows), count));
  SymmetricMatrix jacobi({count, count, all_indices(count + 1), all_indices(count),
                          invert_blocks(diagonal_blocks(among.a), size, {}), a.block});
  Buffer<double> load(among.a.scalar_rows());
  for (int m = 0; m < modes.columns; ++m) {
    multiply(rows, tabulate<double>(modes.rows, [&](Index i) { return modes[i][m]; }), load);
    const double length = norm(load);
    if (!std::isnormal(length)) continue;
    assign_scaled(1 / length, load, load);
    Buffer<double> change = filled(count_of(load), 0.0);
    const KrylovControl control{threshold::null_residual, threshold::mending_iterations, 0, {}};
    cg(among, jacobi, load, change, {&control, 1});
    if (!std::isfinite(max_norm(change))) continue;
    parallel_for(count_of(change), [&](Index k) {
      modes[wrong[k / size] * size + k % size][m] -= length * change[k];
    });
  }
  return count;
}

}  // namespace acmg
