#include "tools/gallery/saddle_system.hpp"

#include "core/error.hpp"

namespace acmg::gallery {

System saddle_system(Mesh mesh, const fem::LinearSystem& primal, const Csr& b, const Csr& c,
                     ConstVector g) {
  const Csr& f = primal.matrix;
  const auto free =
      tabulate<Index>(f.rows, [&](Index i) { return f.columns_of(i).size() > 1 ? i : none; });
  const Csr lower = submatrix(b, all_indices(b.rows), free, f.rows);
  const Csr upper = transpose(lower);
  const Index rows = checked_count(std::int64_t{f.rows} + b.rows, "rows");
  System system{collect_rows(rows, rows,
                             [&](Index row, const auto& visit) {
                               const auto add = [&](const Csr& block, Index i, Index shift,
                                                    double sign) {
                                 for (Offset k = block.start[i]; k < block.start[i + 1]; ++k)
                                   visit(shift + block.column[k], sign * block.value[k]);
                               };
                               const bool is_primal = row < f.rows;
                               const Index i = is_primal ? row : row - f.rows;
                               add(is_primal ? f : lower, i, 0, 1);
                               if (is_primal || c.rows > 0)
                                 add(is_primal ? upper : c, i, f.rows, is_primal ? 1 : -1);
                             }),
                primal.rhs, std::move(mesh)};
  system.rhs.insert(system.rhs.end(), g.begin(), g.end());
  system.fields = tabulate<Index>(rows, [&](Index row) { return row < f.rows ? 0 : 1; });
  return system;
}

}  // namespace acmg::gallery
