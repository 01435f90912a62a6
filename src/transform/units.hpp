#pragma once

#include "analysis/row_sums.hpp"
#include "core/table.hpp"
#include "transform/scaling.hpp"

namespace acmg {

/// What was done about rows or unknowns in mixed units.
struct Units {
  Scaling scaling;
  const char* cure = nullptr;  ///< in words, for the report; null if none was needed

  /// Whether the modes that setup assumes may no longer be the smooth ones.
  bool casts_doubt = false;
};

/// Whether a sample shows signs of mixed units. Cheap.
bool has_odd_sums(const Csr& a, const Symmetry& symmetry);

/// Scales the inner matrix, if it needs it, to one whose constants are smooth, and symmetric if it
/// can be. Keeps `symmetry` up to date. The caller's `modes`, if any, are converted too.
Units settle_units(Csr& a, Symmetry& symmetry, Table& modes);

}  // namespace acmg
