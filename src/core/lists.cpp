#include "core/lists.hpp"

#include "core/parallel.hpp"

namespace acmg {
namespace {

/// A counting sort of the (key, value) pairs that `for_each_pair` visits, keys below `key_count`.
template <class ForEachPair>
Lists collect_by_key(Index key_count, const ForEachPair& for_each_pair) {
  Lists result;
  result.start.assign(key_count + 1, 0);
  for_each_pair([&](Index key, Index) { ++result.start[key + 1]; });
  result.items.resize(counts_to_offsets(result.start, "list entries"));
  Buffer<Index> next = result.start;
  for_each_pair([&](Index key, Index value) { result.items[next[key]++] = value; });
  return result;
}

}  // namespace

Lists invert(const Lists& lists, Index item_count) {
  return collect_by_key(item_count, [&](const auto& visit) {
    for (Index list = 0; list < lists.size(); ++list) {
      for (const Index item : lists[list]) {
        if (item >= 0) visit(item, list);
      }
    }
  });
}

Lists group_by_label(Indices labels, Index label_count) {
  return collect_by_key(label_count, [&](const auto& visit) {
    for (Index i = 0; i < count_of(labels); ++i) {
      if (labels[i] >= 0) visit(labels[i], i);
    }
  });
}

}  // namespace acmg
