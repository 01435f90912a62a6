#include "linalg/mirrored.hpp"

#include "core/parallel.hpp"

namespace acmg {

Mirrored with_mirror(const Csr& a) {
  const Csr t = transpose(a);
  PerThread<Buffer<Offset>> places;
  // Calls visit(entry of t, its place in the row), numbering the entries that `a` lacks after its
  // own.
  const auto match_row = [&](Index i, Buffer<Offset>& entry_of, const auto& visit) {
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) entry_of[a.column[k]] = k;
    Index length = count_of(a.columns_of(i));
    for (Offset k = t.start[i]; k < t.start[i + 1]; ++k) {
      const Offset entry = entry_of[t.column[k]];
      visit(k, a.start[i] <= entry && entry < a.start[i + 1] ? entry - a.start[i] : length++);
    }
    return length;
  };

  Mirrored result{csr_with_shape(a.rows, a.rows), {}};
  Csr& m = result.matrix;
  parallel_ranges(a.rows, [&](Range rows) {
    places.local().resize(a.rows, none);
    for (Index i = rows.begin; i < rows.end; ++i)
      m.start[i + 1] = match_row(i, places.local(), [](Index, Index) {});
  });
  m.allocate_from_row_lengths();
  result.mirror.resize(m.entries());
  parallel_ranges(a.rows, [&](Range rows) {
    Buffer<Offset>& entry_of = places.local();
    entry_of.resize(a.rows, none);
    std::fill(m.block_at(m.start[rows.begin]), m.block_at(m.start[rows.end]), 0.0);
    std::fill(result.mirror.begin() + m.start[rows.begin],
              result.mirror.begin() + m.start[rows.end], 0.0);
    for (Index i = rows.begin; i < rows.end; ++i) {
      for (Offset k = a.start[i], out = m.start[i]; k < a.start[i + 1]; ++k, ++out) {
        m.column[out] = a.column[k];
        m.value[out] = a.value[k];
      }
      match_row(i, entry_of, [&](Offset k, Index place) {
        m.column[m.start[i] + place] = t.column[k];
        result.mirror[m.start[i] + place] = t.value[k];
      });
    }
  });
  return result;
}

}  // namespace acmg
