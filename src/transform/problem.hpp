#pragma once

#include <functional>

#include "analysis/structure.hpp"
#include "coarsening/given/given_level.hpp"

namespace acmg {

/// Of edge elements.
struct Gradient {
  Csr matrix;      ///< edges by vertices
  Table vertices;  ///< their coordinates
};

/// What the caller knows of a system. Only the matrix is required.
struct Problem : Hints {
  Held<CsrView> matrix;                 ///< square and finite
  std::vector<GivenLevel> coarsenings;  ///< the first levels, made elsewhere
  Lists subdomains;                     ///< the rows of each Schwarz subdomain
  /// Where the mesh's arrays outlive the solver: checks them again, and returns them.
  std::function<MeshView()> borrowed_mesh;

  Buffer<Index> fields;  ///< a label for each row, or empty
  Held<CsrView> schur;   ///< stands for a saddle point's Schur complement
  std::shared_ptr<const Gradient> gradient;
  /// Whether the matrix is a real form. All else speaks of the complex matrix's rows.
  bool is_complex = false;

  [[nodiscard]] Index rows() const { return matrix->rows / (is_complex ? 2 : 1); }
};

}  // namespace acmg
