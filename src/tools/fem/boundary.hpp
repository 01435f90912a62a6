#pragma once

#include <functional>

#include "tools/fem/shape.hpp"

namespace acmg::fem {

/// Tells whether a point, such as the centre of a boundary facet, belongs to a part of the mesh.
using Region = std::function<bool(const Point&)>;

inline bool everywhere(const Point& /*p*/) {
  return true;
}

/// The facets that belong to one element only, as elements one dimension down. Repeated elements
/// count once.
Lists boundary_facets(const Mesh& mesh);

/// Flags the nodes that get no equation: those of the boundary facets whose centres are in
/// `region`, and those in no element.
Buffer<char> fixed_nodes(const Mesh& mesh, const Region& region);

/// Flags one node of each connected body that has no fixed node, such as a closed surface. Returns
/// whether there was such a body.
bool anchor_free_bodies(const Mesh& mesh, std::span<char> fixed);

}  // namespace acmg::fem
