#include "linalg/fill.hpp"

#include <amd.h>

#include <cmath>

#include "core/system.hpp"

namespace acmg {

bool FactorCost::fits() const {
  // Supernodes store up to half as many zeros again.
  return 1.5 * entries < INT32_MAX && bytes < free_memory() / 2;
}

FactorCost estimate_factor_cost(const CsrView& a, bool definite) {
#ifdef ACMG_NO_GPL
  definite = false;
#endif
  const auto start = tabulate<Index>(a.rows + 1, [&](Index i) { return a.start[i]; });
  const auto column = tabulate<Index>(a.entries(), [&](Offset k) { return a.column[k]; });
  Buffer<Index> order(a.rows);
  std::array<double, AMD_INFO> info{};
  if (a.entries() > 0 &&
      amd_order(a.rows, start.data(), column.data(), order.data(), nullptr, info.data()) < 0)
    return {INFINITY, INFINITY, INFINITY};
  const double triangles = definite ? 1 : 2;
  const double entries = info[AMD_LNZ] + a.rows;
  // The library's factors, and our copy of them.
  constexpr double bytes_an_entry = 28;
  return {2 * triangles * info[AMD_NMULTSUBS_LDL], entries,
          bytes_an_entry * (triangles * entries + 2.0 * a.entries())};
}

}  // namespace acmg
