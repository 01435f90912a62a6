#include "coarsening/ideal/restriction.hpp"

#include "analysis/thresholds.hpp"
#include "linalg/block_diagonal.hpp"

namespace acmg {

std::span<const RestrictionRow::Weight> RestrictionRow::find(const Csr& a, Indices coarse_number,
                                                             Index node, double truncation) {
  gather_neighbourhood(a, coarse_number, node, truncation);
  // Equation c says that z' A vanishes in the column of near node c + 1. The coarse node's own
  // entry stands last.
  const Index count = count_of(near_) - 1;
  const Index width = count + 1;
  block_.assign(std::size_t{1} * count * width, 0);
  for (Index r = 0; r <= count; ++r) {
    for (Offset k = a.start[near_[r].node]; k < a.start[near_[r].node + 1]; ++k) {
      if (const Index c = place_[a.column[k]]; c > 0)
        block_[(c - 1) * width + (r + count) % width] = a.value[k];
    }
  }
  for (const Weight& one : near_) place_[one.node] = none;

  const auto diagonal = [&](Index r) { return a.value[a.start[near_[r].node]]; };
  for (Index p = 0; p < count; ++p) {
    double* const pivot_row = &block_[p * width];
    const double factor = is_lost_in_rounding(pivot_row[p], diagonal(p + 1)) ? 0 : 1 / pivot_row[p];
    for (Index c = p + 1; c < width; ++c) pivot_row[c] *= factor;
    for (double* row = pivot_row + width; row < block_.data() + block_.size(); row += width) {
      const double multiple = row[p];
      for (Index c = p + 1; c < width && multiple != 0; ++c) row[c] -= multiple * pivot_row[c];
    }
  }
  for (Index p = count - 1; p >= 0; --p) {
    double& weight = near_[p + 1].value = -block_[p * width + count];
    for (Index c = p + 1; c < count; ++c) weight -= block_[p * width + c] * near_[c + 1].value;
  }
  for (Index r = 1; r <= count; ++r) {
    const double size = std::abs(near_[r].value * diagonal(r) / diagonal(0));
    if (!(size > truncation && std::isfinite(size))) near_[r].value = 0;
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
    for (Offset k = a.start[i] + 1, end = a.start[i + 1]; k < end; ++k) {
      const Index j = a.column[k];
      const double weight = scale * std::abs(a.value[k]);
      // One branch, since none of the three tests can be predicted.
      const bool is_new_and_fine = (coarse_number[j] & place_[j]) == none;
      if (!((is_new_and_fine ? weight : 0) > threshold::ideal_reach * truncation)) continue;
      place_[j] = count_of(near_);
      near_.push_back({j, weight});
      if (count_of(near_) > threshold::ideal_neighbours) return;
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
