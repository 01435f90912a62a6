// Extrapolation makes the answer worse wherever the parent mesh's error is not a multiple of the
// fine mesh's. These checks look for each known way in which that happens.
#pragma once

#include <optional>
#include <string>

#include "coarsening/refined/refined.hpp"
#include "composite/given_system.hpp"

namespace acmg::composite {

enum class Concern {
  nothing,
  slight,  ///< another form that can check more is to be preferred
  grave,   ///< only on the caller's express wish
  fatal
};

struct Soundness {
  std::optional<ParentMesh> parent;
  Concern concern = Concern::nothing;
  std::string cause;   ///< of the worst concern, as a clause
  std::string remedy;  ///< the same; may be empty
  std::vector<std::string> warnings;
  /// A sign, short of a proof, that the answer would be worse than the plain one, as a clause.
  std::string doubt;
};

Soundness algebraic_soundness(const GivenSystem& problem);

/// For a problem with a coarse system.
Soundness geometric_soundness(const GivenSystem& problem);

/// Whether every constrained node lies between constrained nodes of the parent mesh.
bool constraints_fit(const ParentMesh& parent, const Buffer<char>& fixed);

}  // namespace acmg::composite
