#pragma once

#include "core/buffer.hpp"
#include "core/types.hpp"

namespace acmg {

/// Lists of indices stored end to end: the nodes of each element, the neighbours of each node.
struct Lists {
  Buffer<Index> start{0};  ///< [size() + 1]
  Buffer<Index> items;

  [[nodiscard]] Index size() const { return count_of(start) - 1; }
  Indices operator[](Index list) const {
    return {items.data() + start[list], items.data() + start[list + 1]};
  }
  void push_back(Indices list) {
    items.insert(items.end(), list.begin(), list.end());
    start.push_back(count_of(items));
  }
};

/// For each of `item_count` items, the lists that hold it, rising. Negative items are skipped.
Lists invert(const Lists& lists, Index item_count);

/// For each of `label_count` labels, the positions that carry it, rising; `none` is skipped.
Lists group_by_label(Indices labels, Index label_count);

}  // namespace acmg
