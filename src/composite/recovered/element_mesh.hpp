#pragma once

#include <array>
#include <cstdint>

#include "core/function_ref.hpp"
#include "mesh/element_values.hpp"
#include "mesh/mesh.hpp"

namespace acmg::composite {

inline constexpr int most_corners = 8;

/// How many vertices or elements are worth a task, at the work that each takes here.
inline constexpr Index vertex_grain = 128;
inline constexpr Index element_grain = 512;

/// A few vertices, as of a facet.
struct Corners {
  std::array<Index, most_corners> vertex{};
  int count = 0;

  operator Indices() const { return Indices(vertex).first(count); }  // NOLINT(*-explicit-*)
};

/// First-order elements with their vertices in Gmsh's order, numbered for locality and scaled to
/// unit size. Where the mesh is cut, several vertices stand on one node, so that no walk over
/// neighbours crosses the cut.
struct ElementMesh {
  int dimension = 0;
  Lists elements;  ///< vertices; empty for an element that was left out
  std::array<const ReferenceShape*, most_corners + 1> shapes{};  ///< by the count of corners
  Buffer<Point> points;
  Buffer<Index> node_of;   ///< [vertices]
  double extent = 1;       ///< the caller's length for a length of 1 here
  bool keeps_axes = true;  ///< whether its axes are the caller's

  Buffer<Index> origin;                  ///< [elements]: its number in the caller's mesh
  Buffer<std::uint8_t> boundary_facets;  ///< [elements]: bit k for facet k of its shape
  Buffer<std::uint8_t> open_facets;      ///< the same, and the facets on a cut
  Buffer<char> on_boundary;              ///< [vertices]

  Lists stars;       ///< the elements at each vertex
  Lists neighbours;  ///< the other vertices of those elements

  [[nodiscard]] Index vertices() const { return count_of(points); }
  [[nodiscard]] bool is_simplex(Index e) const { return count_of(elements[e]) == dimension + 1; }
  [[nodiscard]] const ReferenceShape& shape(Index element) const {
    return *shapes[elements[element].size()];
  }
  [[nodiscard]] Corners facet(Index element, int k) const;
  [[nodiscard]] Point centre(Indices corners) const {
    return mean_of(corners, [&](Index v) { return points[v]; });
  }
  [[nodiscard]] Point centre(Index element) const { return centre(elements[element]); }

  /// The mean distance of the neighbours.
  [[nodiscard]] double radius(Index vertex) const;

  /// For the operator's integrals, given the caller's count on elements that are not simplices.
  [[nodiscard]] int gauss_points_for(Index element, int callers, bool integrand_varies) const {
    return !is_simplex(element) ? callers : integrand_varies ? 2 : 1;
  }

  bool evaluate(Index element, int gauss_points, ElementValues& values) const;
  void evaluate(const Corners& facet, int gauss_points, ElementValues& values) const;

  [[nodiscard]] bool is_on_cut(Index vertex) const;

  /// Which corner of the element the vertex is, or `none`.
  [[nodiscard]] int corner_of(Index element, Index vertex) const {
    const Indices corner = elements[element];
    for (int k = 0; k < count_of(corner); ++k) {
      if (corner[k] == vertex) return k;
    }
    return none;
  }

  /// Calls visit(element, k) for those of the `flagged` facets that hold the vertex.
  template <class Visit>
  void for_each_facet_at(Index vertex, const Buffer<std::uint8_t>& flagged,
                         const Visit& visit) const {
    for (const Index e : stars[vertex]) {
      for (int k = 0; flagged[e] >> k != 0; ++k) {
        if ((flagged[e] >> k & 1) != 0 && std::ranges::count(Indices(facet(e, k)), vertex) > 0)
          visit(e, k);
      }
    }
  }

  /// Fills in the stars, neighbours and open facets. The first time, those are the boundary.
  void connect();
};

/// The mesh's elements of the top dimension, without repeats. Refuses a mesh that has no
/// coordinates, or is not a plane or a solid of first-order elements.
ElementMesh element_mesh_of(const Mesh& given, int base);

/// Keeps the elements for which keep(element) holds, and gives two of them the same vertex only
/// where together(vertex, element, other) does.
ElementMesh cut(const ElementMesh& whole, FunctionRef<bool(Index)> keep,
                FunctionRef<bool(Index, Index, Index)> together);

/// Up to `count` vertices from all over the mesh whose neighbours lie most unevenly about them, the
/// most uneven first. Such vertices tell rules of integration apart. `weight` scales a vertex's
/// claim, and 0 rules it out.
std::vector<Index> uneven_vertices(const ElementMesh& mesh, Index count,
                                   FunctionRef<double(Index)> weight);

}  // namespace acmg::composite
