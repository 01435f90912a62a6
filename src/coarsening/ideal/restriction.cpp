#include "coarsening/ideal/restriction.hpp"

#include "analysis/thresholds.hpp"
#include "linalg/block_diagonal.hpp"

namespace acmg {

std::span<const RestrictionRow::Weight> RestrictionRow::find(const Csr& a, Indices coarse_number,
                                                             Index node, double truncation) {
  gather_neighbourhood(a, coarse_number, node, truncation);
  // The first row of the block is the coarse node's, and the others are A_ff.
  const Index count = count_of(near_) - 1;
  block_.assign(std::size_t{1} * (count + 1) * count, 0);
  for (Index r = 0; r <= count; ++r) {
    for (Offset k = a.start[near_[r].node]; k < a.start[near_[r].node + 1]; ++k) {
      if (const Index c = place_[a.column[k]]; c > 0) block_[r * count + c - 1] = a.value[k];
    }
  }
  for (const Weight& one : near_) place_[one.node] = none;
  diagonal_.resize(count);
  for (Index r = 0; r < count; ++r) diagonal_[r] = block_[count + r * (count + 1)];
  invert_block(block_.data() + count, diagonal_.data(), count);

  const double least = truncation * std::abs(a.value[a.start[node]]);
  for (Index c = 0; c < count; ++c) {
    double weight = 0;
    for (Index r = 0; r < count; ++r) weight -= block_[r] * block_[count + r * count + c];
    near_[c + 1].value =
        std::abs(weight * diagonal_[c]) > least && std::isfinite(weight) ? weight : 0;
  }
  std::erase_if(near_, [](const Weight& one) { return one.value == 0; });
  return near_;
}

/// Breadth first, with the weights of a Neumann series.
void RestrictionRow::gather_neighbourhood(const Csr& a, Indices coarse_number, Index node,
                                          double truncation) {
  place_.resize(a.rows, none);
  near_.assign({{node, 1}});
  place_[node] = 0;
  for (Index q = 0; q < count_of(near_); ++q) {
    const Index i = near_[q].node;
    const double scale = near_[q].value / std::abs(a.value[a.start[i]]);
    for (Offset k = a.start[i] + 1; k < a.start[i + 1]; ++k) {
      if (count_of(near_) > threshold::ideal_neighbours) return;
      const Index j = a.column[k];
      const double weight = scale * std::abs(a.value[k]);
      if (!(weight > threshold::ideal_reach * truncation) || coarse_number[j] != none ||
          place_[j] != none)
        continue;
      place_[j] = count_of(near_);
      near_.push_back({j, weight});
    }
  }
}

Csr ideal_restriction(const Csr& a, Indices roots, Indices coarse_number, double truncation) {
  const Partition partition(count_of(roots), 256);
  std::vector<std::vector<RestrictionRow::Weight>> pieces(partition.parts());
  Csr r = csr_with_shape(count_of(roots), a.rows);
  PerThread<RestrictionRow> finders;
  run_tasks(partition.parts(), [&](Index part) {
    for (Index c = partition[part].begin; c < partition[part].end; ++c) {
      const auto row = finders.local().find(a, coarse_number, roots[c], truncation);
      pieces[part].insert(pieces[part].end(), row.begin(), row.end());
      r.start[c + 1] = count_of(row);
    }
  });
  r.allocate_from_row_lengths();
  run_tasks(partition.parts(), [&](Index part) {
    for (Offset k = r.start[partition[part].begin]; const auto& [node, value] : pieces[part]) {
      r.column[k] = node;
      r.value[k++] = value;
    }
  });
  return transpose(r);
}

}  // namespace acmg
