#include "coarsening/seeded/strength.hpp"

#include "analysis/traits.hpp"
#include "core/instructions.hpp"
#include "linalg/prefetch.hpp"

namespace acmg {

StrongGraph::StrongGraph(const Csr& a, ConstVector values, double threshold)
    : row_sums(a.rows), pieces_((a.rows >> piece_bits) + 1), start_(a.rows + pieces_.size()) {
  PerThread<Buffer<Edge>> workspaces;
  const auto find_edges = [&](Index piece) {
    const Range rows{piece << piece_bits, static_cast<Index>(std::min<std::int64_t>(
                                              (piece + std::int64_t{1}) << piece_bits, a.rows))};
    workspaces.local().resize(a.start[rows.end] - a.start[rows.begin]);
    Edge* const edges = workspaces.local().data();
    const Index* const column = a.column.data();
    const auto row_at = [&, start = a.start.data()](Index i) {
      prefetch(values.data() + start[i], 2048);
      prefetch(values.data() + start[i], 2048 + 64);
      prefetch(column + start[i], 1024);
      return RowStrength(values.subspan(start[i], start[i + 1] - start[i]));
    };
    Index out = start_[rows.begin + piece] = 0;
    // A row ahead, so that its division is done in time.
    RowStrength next = rows.size() > 0 ? row_at(rows.begin) : RowStrength(std::array{0.0});
    for (Index i = rows.begin; i < rows.end; ++i) {
      const RowStrength row = std::exchange(next, row_at(std::min(i + 1, rows.end - 1)));
      // A length must be finite.
      const double least = std::max(row.least(threshold) * Edge::full_strength, 1.0);
      const double scale = row.scale * Edge::full_strength;
      for (Offset k = a.start[i] + 1, end = a.start[i + 1]; k < end; ++k) {
        const double strength = scale * values[k];
        edges[out] = {column[k],
                      static_cast<std::uint16_t>(static_cast<int>(std::max(strength, 0.0) + 0.25))};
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
