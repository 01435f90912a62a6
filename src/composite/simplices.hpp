#pragma once

#include <array>
#include <cstdint>

#include "core/function_ref.hpp"
#include "mesh/mesh.hpp"
#include "mesh/point.hpp"

namespace acmg::composite {

/// The linear shape functions of one element.
struct ShapeFunctions {
  std::array<Point, 4> gradient{};
  Point centroid{};
  double volume = 0;
};

/// Triangles or tetrahedra, numbered for locality and scaled to unit size. Where the mesh is cut,
/// several vertices stand on one node, so that no walk over neighbours crosses the cut.
struct Simplices {
  int dimension = 0;
  Lists elements;  ///< vertices; empty for an element that was left out
  Buffer<Point> points;
  Buffer<Index> node_of;  ///< [vertices]
  double extent = 1;      ///< the caller's length for a length of 1 here

  Buffer<Index> origin;                 ///< [elements]: its number in the caller's mesh
  Buffer<std::uint8_t> boundary_faces;  ///< [elements]: bit k for the face opposite corner k

  Lists stars;       ///< the elements at each vertex
  Lists neighbours;  ///< the other vertices of those elements

  [[nodiscard]] Index vertices() const { return count_of(points); }
  [[nodiscard]] int corners() const { return dimension + 1; }
  [[nodiscard]] ShapeFunctions shape(Index element) const;

  [[nodiscard]] bool is_on_boundary(Index vertex) const;
  [[nodiscard]] bool is_on_cut(Index vertex) const;

  /// The centre of mass of a vertex's shape function within an element.
  [[nodiscard]] Point weight_centre(const ShapeFunctions& element, Index vertex) const {
    return element.centroid + (1.0 / (corners() + 1)) * (points[vertex] - element.centroid);
  }

  /// Which corner of the element the vertex is; corners() if it is none.
  [[nodiscard]] int corner_of(Index element, Index vertex) const {
    const Indices corner = elements[element];
    int k = 0;
    while (k < corners() && corner[k] != vertex) ++k;
    return k;
  }

  /// The integral over an element of a product of its shape functions, over its volume.
  [[nodiscard]] double mean_product(int i, int j) const {
    return (i == j ? 2 : 1) * (dimension == 2 ? 1.0 / 12 : 1.0 / 20);
  }
  [[nodiscard]] double mean_product(int i, int j, int k) const {
    const int repeats = 1 + static_cast<int>(k == i) + static_cast<int>(k == j);
    return mean_product(i, j) * repeats * (dimension == 2 ? 1.0 / 5 : 1.0 / 6);
  }

  /// Fills `stars` and `neighbours`.
  void connect();
};

/// The mesh's elements of the top dimension, without repeats. Refuses a mesh that has no
/// coordinates, or is not one of flat triangles or of tetrahedra.
Simplices simplices_of(const Mesh& mesh, int base);

/// Keeps the elements for which keep(element) holds, and gives two of them the same vertex only
/// where together(vertex, element, other) does.
Simplices cut(const Simplices& whole, FunctionRef<bool(Index)> keep,
              FunctionRef<bool(Index, Index, Index)> together);

}  // namespace acmg::composite
