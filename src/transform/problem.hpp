#pragma once

#include <functional>

#include "analysis/structure.hpp"
#include "coarsening/given/given_level.hpp"

namespace acmg {

/// What the caller knows of a system. Only the matrix is required.
struct Problem : Hints {
  Held<CsrView> matrix;                 ///< square and finite
  std::vector<GivenLevel> coarsenings;  ///< the first levels, made elsewhere
  Lists subdomains;                     ///< the rows of each Schwarz subdomain
  /// Where the mesh's arrays outlive the solver: checks them again, and returns them.
  std::function<MeshView()> borrowed_mesh;
};

}  // namespace acmg
