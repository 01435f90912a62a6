#pragma once

#include <memory>
#include <vector>

#include "coarsening/given/given_level.hpp"
#include "mesh/mesh.hpp"

namespace acmg {

/// What the caller knows of a system. Only the matrix is required.
struct Problem {
  std::shared_ptr<const Csr> matrix;  ///< square and finite
  std::shared_ptr<const Mesh> mesh;
  UnknownMap unknowns;
  Table near_nullspace;                 ///< [rows][vectors]
  std::vector<GivenLevel> coarsenings;  ///< the first levels, made elsewhere
  Lists subdomains;                     ///< the rows of each Schwarz subdomain
  int base = 0;                         ///< what messages call the first row
};

}  // namespace acmg
