// Scalar problems with any mix of Dirichlet, Robin and flux conditions.
#pragma once

#include "core/error.hpp"
#include "linalg/triplets.hpp"
#include "linalg/vectors.hpp"
#include "tools/fem/scalar_equation.hpp"

namespace acmg::fem {

/// u = value on the facets in `fixed`, and k du/dn + robin u = flux on the rest. An empty field is
/// zero.
struct ScalarBoundary {
  Region fixed = everywhere;
  ScalarField value{};
  ScalarField robin{};
  ScalarField flux{};
  Columns columns = Columns::kept;
};

/// Robin and flux terms are a reaction and a source on the mesh of the boundary.
inline void add_natural_terms(const Mesh& mesh, const ScalarBoundary& boundary,
                              LinearSystem& system) {
  if (mesh.dimension == 1) fail(Fault::argument, "Robin and flux terms need a 2D or 3D mesh");
  const Mesh surface{mesh.dimension - 1, mesh.nodes, boundary_facets(mesh), mesh.coordinates};
  const LinearSystem terms =
      assemble_scalar(surface, {.diffusion = [](const Point&) { return Tensor{}; },
                                .reaction = boundary.robin,
                                .source = boundary.flux});
  system.matrix = add(1, system.matrix, 1, terms.matrix);
  add_scaled(1, terms.rhs, system.rhs);
}

inline LinearSystem assemble_scalar(const Mesh& mesh, const ScalarEquation& equation,
                                    const ScalarBoundary& boundary) {
  LinearSystem system = assemble_scalar(mesh, equation);
  if (boundary.robin || boundary.flux) add_natural_terms(mesh, boundary, system);
  constrain(system, fixed_nodes(mesh, boundary.fixed), nodal_values(mesh, boundary.value),
            boundary.columns);
  return system;
}

}  // namespace acmg::fem
