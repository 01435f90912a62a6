// Where in the complex plane a matrix's energies x* A x lie.
#pragma once

#include "core/table.hpp"
#include "linalg/complex_form.hpp"

namespace acmg {

struct Phases {
  /// Of length 1. Re(rotation A) is definite if the energies lie within a half plane: for
  /// K + i w M it is (K + w M) / sqrt 2.
  Complex rotation = 1;
  /// Where a mass term opposes the stiffness, the share of the diagonal at which it ends the
  /// levels; otherwise 0.
  double wave_limit = 0;
};

/// `gradient` is that of edge elements, or null.
Phases measure_phases(const ComplexView& a, const Csr* gradient);

/// Whether the mass term is over that `share` of the diagonal on a level of a real form, whose
/// first mode is the constant.
bool misses_the_waves(const Csr& a, const Table& modes, double share);

}  // namespace acmg
