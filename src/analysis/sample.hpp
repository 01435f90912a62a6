#pragma once

#include <cmath>

#include "analysis/thresholds.hpp"
#include "core/noise.hpp"
#include "core/parallel.hpp"
#include "linalg/team.hpp"

namespace acmg {

/// One index from each of `most` even parts of 0, ..., size - 1, off any grid's rhythm.
inline Buffer<Index> sample_indices(Index size, Index most) {
  const Index count = std::min(size, most);
  return tabulate<Index>(count, [=](Index s) {
    const std::int64_t begin = std::int64_t{size} * s / count;
    const std::int64_t end = std::int64_t{size} * (s + 1) / count;
    const double along = std::min(std::abs(noise(s)), 0.999F);
    return static_cast<Index>(begin + static_cast<Index>(along * static_cast<double>(end - begin)));
  });
}

/// The share of a sample for which test(i) holds, among those not marked in `excluded`, if given.
template <class Test>
double sampled_share(Index size, Index most, const Test& test,
                     std::span<const char> excluded = {}) {
  Buffer<Index> sample = sample_indices(size, most);
  std::erase_if(sample, [&](Index i) { return !excluded.empty() && excluded[i] != 0; });
  const auto count = [&](Index s) { return test(sample[s]) ? 1.0 : 0.0; };
  return parallel_sum(count_of(sample), count, 256) / std::max(count_of(sample), 1);
}

/// The same among the own `nodes` of all members.
template <class Test>
double sampled_share(const Team& team, Index nodes, Index most, const Test& test) {
  return team.mean(sampled_share(team.own(nodes), most, test), nodes);
}

/// Replaces each count by its sum over the members, or by the largest Index.
template <class... Counts>
void add_up_counts(const Team& team, Counts&... counts) {
  std::array<double, sizeof...(counts)> sums{static_cast<double>(counts)...};
  team.add_up(sums);
  const double* next = sums.data();
  ((counts = static_cast<Index>(std::min<double>(*next++, INT32_MAX))), ...);
}

}  // namespace acmg
