#include "coarsening/seeded/strength.hpp"

#include "analysis/traits.hpp"
#include "core/instructions.hpp"

namespace acmg {

StrongGraph::StrongGraph(const Csr& a, ConstVector values, double threshold)
    : row_sums(a.rows), pieces_((a.rows >> piece_bits) + 1), start_(a.rows + pieces_.size()) {
  const double least =
      std::max<double>(threshold, 1 / Edge::full_strength);  // a length must be finite
  PerThread<Buffer<Edge>> workspaces;
  const auto find_edges = [&](Index piece) {
    const Range rows{piece << piece_bits, static_cast<Index>(std::min<std::int64_t>(
                                              (piece + std::int64_t{1}) << piece_bits, a.rows))};
    workspaces.local().resize(a.start[rows.end] - a.start[rows.begin]);
    Edge* const edges = workspaces.local().data();
    Index out = start_[rows.begin + piece] = 0;
    for (Index i = rows.begin; i < rows.end; ++i) {
      const Offset end = a.start[i + 1];
      const RowStrength row(values.subspan(a.start[i], end - a.start[i]));
      for (Offset k = a.start[i] + 1; k < end; ++k) {
        const double strength = row.scale * values[k];
        edges[out] = {a.column[k], static_cast<std::uint16_t>(
                                       std::max(strength, 0.0) * Edge::full_strength + 0.25)};
        out += strength >= least ? 1 : 0;
      }
      start_[i + piece + 1] = out;
      row_sums[i] = static_cast<float>(row.row_sum);
    }
    pieces_[piece].assign(edges, edges + out);
  };
  run_tasks(count_of(pieces_),
            [&](Index piece) { run_with(instruction_set(), [&] { find_edges(piece); }); });
}

}  // namespace acmg
