#include "linalg/mirrored.hpp"

#include "core/parallel.hpp"

namespace acmg {

Mirrored mirror_of(const Csr& a) {
  TransposedView t(a);
  Buffer<double> mirror(a.entries());
  PerThread<Buffer<Offset>> places;
  // Crosses out each entry of the transpose that `a` has too, and counts the others.
  const auto match = [&](Range rows) {
    places.local().resize(a.rows, none);
    Offset* const entry_of = places.local().data();
    Offset unmatched = 0;
    for (Index i = rows.begin; i < rows.end; ++i) {
      const Offset begin = a.start[i];
      const Offset end = a.start[i + 1];
      for (Offset k = begin; k < end; ++k) {
        entry_of[a.column[k]] = k;
        mirror[k] = 0;
      }
      for (Offset k = t.start[i], last = t.start[i + 1]; k < last; ++k) {
        const Offset entry = entry_of[t.column[k]];
        if (entry < begin || entry >= end) {
          ++unmatched;
          continue;
        }
        mirror[entry] = a.value[t.entry[k]];
        t.column[k] = none;
      }
    }
    return unmatched;
  };
  if (parallel_reduce(a.rows, match, std::plus<>(), a.grain()) == 0)
    return {std::nullopt, std::move(mirror)};

  Csr padded = collect_rows(a.rows, a.rows, [&](Index i, const auto& visit) {
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) visit(a.column[k], a.value[k]);
    for (const Index j : t.columns_of(i)) {
      if (j != none) visit(j, 0.0);
    }
  });
  Buffer<double> padded_mirror(padded.entries());
  const auto extend = [&](Index i) {
    double* out = std::copy(mirror.data() + a.start[i], mirror.data() + a.start[i + 1],
                            padded_mirror.data() + padded.start[i]);
    for (Offset k = t.start[i]; k < t.start[i + 1]; ++k) {
      if (t.column[k] != none) *out++ = a.value[t.entry[k]];
    }
  };
  parallel_for(a.rows, extend, a.grain());
  return {std::move(padded), std::move(padded_mirror)};
}

}  // namespace acmg
