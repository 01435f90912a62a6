#pragma once

#include "linalg/csr.hpp"
#include "mesh/mesh.hpp"

namespace acmg::composite {

/// How the Dirichlet values were imposed.
struct Constraints {
  Buffer<char> fixed;    ///< [nodes]: by an identity row of any scale, a penalty, or removal
  Buffer<char> cleared;  ///< [nodes]: fixed, and no free row has an entry in its column

  bool eliminated = false;  ///< the columns were cleared, not just zero by the mesh's symmetry
  bool homogeneous = true;  ///< every value in the system is 0
  /// The system says 0 or nothing, but the loads next to the boundary show that other values were
  /// moved there.
  bool values_hidden = false;
};

inline constexpr const char* zero_dirichlet_assumption =
    "assumed: the Dirichlet values are 0; their columns were eliminated, and the load shows no "
    "others";

/// Node i of the mesh has row i; nodes past the last row were removed.
Constraints find_constraints(const Csr& a, ConstVector b, const Mesh& mesh);

}  // namespace acmg::composite
