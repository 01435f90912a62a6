#pragma once

#include <algorithm>
#include <vector>

#include "core/lists.hpp"
#include "core/parallel.hpp"

namespace acmg {

/// Sorts the items from `first` on, and removes their repeats.
inline void make_set(Buffer<Index>& items, Index first) {
  std::sort(items.begin() + first, items.end());
  items.erase(std::unique(items.begin() + first, items.end()), items.end());
}

/// Makes `count` lists in parallel: append(list, items) adds that list's items at the end of
/// `items`.
template <class Append>
Lists build_lists(Index count, const Append& append) {
  const Partition partition(count, default_grain);
  std::vector<Buffer<Index>> parts(partition.parts());
  Lists lists;
  lists.start.resize(count + 1);
  run_tasks(partition.parts(), [&](Index part) {
    for (Index list = partition[part].begin; list < partition[part].end; ++list) {
      const Index before = count_of(parts[part]);
      append(list, parts[part]);
      lists.start[list + 1] = count_of(parts[part]) - before;
    }
  });
  lists.items.resize(counts_to_offsets(lists.start, "list entries"));
  run_tasks(partition.parts(), [&](Index part) {
    std::ranges::copy(parts[part], lists.items.begin() + lists.start[partition[part].begin]);
  });
  return lists;
}

}  // namespace acmg
