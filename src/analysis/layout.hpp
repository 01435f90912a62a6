#pragma once

#include "linalg/csr.hpp"
#include "mesh/mesh.hpp"

namespace acmg {

/// A regular way to number the unknowns of a system of equations.
struct UnknownLayout {
  Index nodes = 0;
  int components = 1;
  bool by_component = false;  ///< all the first unknowns come first, rather than node after node

  [[nodiscard]] Index row(Index node, int component) const {
    return by_component ? component * nodes + node : node * components + component;
  }
  [[nodiscard]] int component_of(Index i) const {
    return by_component ? i / nodes : i % components;
  }
  /// Empty for one component.
  [[nodiscard]] UnknownMap map() const;
};

/// The layout under which the nodes of the mesh's elements are coupled in the matrix.
UnknownLayout layout_on_mesh(const CsrView& a, const MeshView& mesh);

/// Of `components` unknowns a node, the layout that the matrix bears out.
UnknownLayout layout_of_size(const CsrView& a, int components);

/// The layout under which moving one component alone puts no load on the others, as holds of
/// elasticity even where zeros were dropped from the pattern. One component if there is none. `a`
/// may be a diagonal block of a matrix of so many rows, and begin or end within a node.
UnknownLayout layout_from_values(const CsrView& a, std::int64_t whole_rows);

/// Whether most rows hold two entries that cancel exactly, as the couplings between displacements
/// on a regular grid do. It hints at a system even where no layout fits.
bool has_cancelling_pairs(const CsrView& a);

}  // namespace acmg
