#include "linalg/triplets.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "core/lists.hpp"
#include "core/parallel.hpp"

namespace acmg {

Csr csr_from_triplets(Index rows, Index columns, std::span<const Triplet> triplets) {
  const Index count = checked_count(std::ssize(triplets), "matrix entries");
  Lists by_row =
      group_by_label(tabulate<Index>(count, [&](Index t) { return triplets[t].row; }), rows);
  const auto opens_entry = [&](Index i, Index k) {
    return k == by_row.start[i] ||
           triplets[by_row.items[k]].column != triplets[by_row.items[k - 1]].column;
  };

  Csr result = csr_with_shape(rows, columns);
  parallel_for(rows, [&](Index i) {
    std::sort(by_row.items.begin() + by_row.start[i], by_row.items.begin() + by_row.start[i + 1],
              [&](Index s, Index t) {
                return std::pair(triplets[s].column, s) < std::pair(triplets[t].column, t);
              });
    Index length = 0;
    for (Index k = by_row.start[i]; k < by_row.start[i + 1]; ++k) length += opens_entry(i, k);
    result.start[i + 1] = length;
  });
  result.allocate_from_row_lengths();
  parallel_for(rows, [&](Index i) {
    Index out = result.start[i] - 1;
    for (Index k = by_row.start[i]; k < by_row.start[i + 1]; ++k) {
      const Triplet& triplet = triplets[by_row.items[k]];
      if (opens_entry(i, k)) {
        result.column[++out] = triplet.column;
        result.value[out] = triplet.value;
      } else {
        result.value[out] += triplet.value;
      }
    }
  });
  return result;
}

Csr add(double a_factor, const Csr& a, double b_factor, const Csr& b) {
  Buffer<Triplet> triplets(a.column.size() + b.column.size());
  const auto scale_into = [](Triplet* out, double factor, const Csr& m) {
    parallel_for(m.rows, [&](Index i) {
      for (Offset k = m.start[i]; k < m.start[i + 1]; ++k) {
        out[k] = {i, m.column[k], factor * m.value[k]};
      }
    });
  };
  scale_into(triplets.data(), a_factor, a);
  scale_into(triplets.data() + a.entries(), b_factor, b);
  return csr_from_triplets(a.rows, a.columns, triplets);
}

}  // namespace acmg
