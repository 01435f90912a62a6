// The lowest-order elements on edges (Nedelec) and on facets (Raviart and Thomas), for first-order
// triangles and tetrahedra.
#pragma once

#include "tools/fem/scalar_equation.hpp"

namespace acmg::fem {

/// The edges or the facets of a mesh.
struct Faces {
  Lists vertices;    ///< of each, rising
  Lists of_element;  ///< facet k lies opposite vertex k
};

/// Both refuse other elements.
Faces edges_of(const Mesh& mesh);
Faces facets_of(const Mesh& mesh);

/// Edges by vertices. An edge points to its higher vertex.
Csr discrete_gradient(const Mesh& mesh, const Faces& edges);

/// Flags the edges that lie in the boundary.
Buffer<char> boundary_edges(const Mesh& mesh, const Faces& edges);

/// reluctivity (curl u, curl v) + (conductivity u, v) = (current, v) + (magnetisation, curl v).
/// Each field is taken at the elements' centres, and may be empty.
struct CurlEquation {
  double reluctivity = 1;
  ScalarField conductivity{};
  VectorField current{};
  VectorField magnetisation{};
};

LinearSystem assemble_curl(const Mesh& mesh, const Faces& edges, const CurlEquation& equation);

/// An unknown is the flux out of the first element that has the facet.
struct MixedFlow {
  LinearSystem resistance;  ///< (u / permeability, v), with no load
  Csr divergence;           ///< elements by facets
};

MixedFlow assemble_mixed_flow(const Mesh& mesh, const Faces& facets,
                              const ScalarField& permeability);

}  // namespace acmg::fem
