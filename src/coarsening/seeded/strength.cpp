#include "coarsening/seeded/strength.hpp"

#include "core/instructions.hpp"

namespace acmg {

StrongGraph::StrongGraph(const Csr& a, ConstVector values, StrengthRule rule)
    : rule_(rule),
      nodes_(a.rows),
      grain_(a.grain() / word_lanes + 1),
      steps_(in_words(a.rows) / word_lanes) {
  row_sums.resize(in_words(a.rows));
  degree_.resize(in_words(a.rows));
  const Partition partition(slices(), grain_);
  pieces_.resize(partition.parts());
  PerThread<Buffer<EdgeStep>> workspaces;
  const auto fill_piece = [&](Range own, Buffer<EdgeStep>& piece) {
    Buffer<EdgeStep>& found = workspaces.local();
    std::size_t used = 0;
    for (Index s = own.begin; s < own.end; ++s) {
      const Index end = std::min(word_lanes * (s + 1), a.rows);
      const std::size_t room = used + a.start[end] - a.start[word_lanes * s];
      if (found.size() < room) found.resize(2 * room);
      steps_[s] = std::span(found).subspan(used, find_edges(a, values, s, &found[used]));
      used += steps_[s].size();
    }
    piece.resize(used);
    const EdgeStep* next = std::copy_n(found.data(), used, piece.data()) - used;
    for (Index s = own.begin; s < own.end; next += steps_[s++].size())
      steps_[s] = {next, steps_[s].size()};
  };
  run_tasks(partition.parts(), [&](Index part) {
    run_with(instruction_set(), [&] { fill_piece(partition[part], pieces_[part]); });
  });
}

/// Returns the number of steps.
Index StrongGraph::find_edges(const Csr& a, ConstVector values, Index slice, EdgeStep* steps) {
  const Index first = slice * word_lanes;
  std::array<Offset, word_lanes + 1> start;
  std::array<double, word_lanes> scale;
  std::array<double, word_lanes> least;
  for (int lane = 0; lane <= word_lanes; ++lane)
    start[lane] = a.start[std::min(first + lane, a.rows)];
  Index longest = 0;
  for (int lane = 0; lane < word_lanes; ++lane) {
    const Index length = start[lane + 1] - start[lane];
    const RowStrength row = length > 0 ? RowStrength(values, start[lane], length) : RowStrength();
    scale[lane] = row.scale * EdgeStep::full_strength;
    // A length must be finite.
    least[lane] = std::max(rule_.threshold_of(row) * EdgeStep::full_strength, 1.0);
    row_sums[first + lane] = static_cast<float>(row.row_sum);
    longest = std::max(longest, length);
  }
  EdgeStep no_edges{};
  no_edges.node.fill(first);
  std::fill_n(steps, longest, no_edges);

  Index most = 0;
  const Index* const column = a.column.data();
  for (int lane = 0; lane < word_lanes; ++lane) {
    // A weak coupling is written too, and then overwritten, which spares a branch.
    EdgeStep* next = steps;
    for (std::ptrdiff_t k = start[lane] + 1, end = start[lane + 1]; k < end; ++k) {
      const double strength = scale[lane] * values[k];
      next->node[lane] = column[k];
      next->fixed_point[lane] = static_cast<std::uint16_t>(
          std::bit_cast<std::uint64_t>(strength + 0x1.8p52));  // rounds, whatever its size
      next += strength >= least[lane] ? 1 : 0;
    }
    next->node[lane] = first;
    next->fixed_point[lane] = 0;
    most = std::max(most, degree_[first + lane] = static_cast<Index>(next - steps));
  }
  return most;
}

}  // namespace acmg
