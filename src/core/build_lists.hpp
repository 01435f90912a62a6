// Lists whose lengths are not known beforehand, made in parallel.
#pragma once

#include <algorithm>
#include <vector>

#include "core/error.hpp"
#include "core/lists.hpp"
#include "core/parallel.hpp"

namespace acmg {

/// Lists with the same number of values for each item, as the rows of a sparse matrix are.
struct ValuedLists : Lists {
  Buffer<double> values;

  /// Moves the arrays into a Csr, which this module lies below and cannot name.
  template <class Matrix>
  Matrix as_rows(Index columns, decltype(Matrix::block) block = {}) && {
    return {size(), columns, std::move(start), std::move(items), std::move(values), block};
  }
};

/// fill(list, items, values) fills the two empty vectors with one list. `what` names the items, for
/// the refusal of too many.
template <class Fill>
ValuedLists build_valued_lists(Index count, const Fill& fill, Index grain = default_grain,
                               const char* what = "list entries") {
  const Partition partition(count, grain);
  std::vector<ValuedLists> parts(partition.parts());
  ValuedLists all;
  all.start.resize(count + 1);
  run_tasks(partition.parts(), [&](Index part) {
    ValuedLists made;
    std::vector<Index> items;
    std::vector<double> values;
    for (Index list = partition[part].begin; list < partition[part].end; ++list) {
      fill(list, items, values);
      all.start[list + 1] = count_of(items);
      made.items.insert(made.items.end(), items.begin(), items.end());
      made.values.insert(made.values.end(), values.begin(), values.end());
      checked_count(std::ssize(made.items), what);
      items.clear();
      values.clear();
    }
    parts[part] = std::move(made);
  });
  all.items.resize(counts_to_offsets(all.start, what));
  std::vector<std::size_t> first_value{0};
  for (const ValuedLists& made : parts)
    first_value.push_back(first_value.back() + made.values.size());
  all.values.resize(first_value.back());
  run_tasks(partition.parts(), [&](Index part) {
    const ValuedLists made = std::move(parts[part]);
    std::ranges::copy(made.items, all.items.begin() + all.start[partition[part].begin]);
    std::ranges::copy(made.values, all.values.data() + first_value[part]);
  });
  return all;
}

/// The same with no values: fill(list, items).
template <class Fill>
Lists build_lists(Index count, const Fill& fill, Index grain = default_grain,
                  const char* what = "list entries") {
  const auto fill_items = [&](Index list, auto& items, auto& /*values*/) { fill(list, items); };
  return build_valued_lists(count, fill_items, grain, what);
}

/// Sorts the items, and removes their repeats.
template <class Items>
void make_set(Items& items) {
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

}  // namespace acmg
