#pragma once

#include <array>
#include <numeric>

#include "linalg/triplets.hpp"
#include "linalg/vectors.hpp"
#include "tools/fem/grid.hpp"
#include "tools/fem/scalar_equation.hpp"

namespace acmg::fem {

inline constexpr std::array every_shape{Shape::line,        Shape::triangle,   Shape::quadrilateral,
                                        Shape::tetrahedron, Shape::hexahedron, Shape::prism,
                                        Shape::pyramid};

inline ScalarField constant(double value) {
  return [value](const Point&) { return value; };
}

/// The sum of the elements' volumes, each counted as positive: an inverted element shows.
inline double volume_of(const Mesh& mesh) {
  const Buffer<double> load = assemble_scalar(mesh, {.source = constant(1)}).rhs;
  return std::accumulate(load.begin(), load.end(), 0.0);
}

/// The area of the facets that one element has: a gap or a hanging node shows.
inline double surface_of(const Mesh& mesh) {
  return volume_of({mesh.dimension - 1, mesh.nodes, boundary_facets(mesh), mesh.coordinates});
}

inline double matrix_distance(const Csr& a, const Csr& b) {
  return max_norm(add(1, a, -1, b).value);
}

/// A grid whose cells are neither parallelograms nor alike.
inline Mesh warped_grid(Shape shape, Index cells) {
  Mesh mesh = unit_grid(shape, cells);
  move_nodes(mesh, [](const Point& p) {
    return p + 0.15 * Point{p.x * p.x + p.y * p.z + p.y * p.y, std::sin(3 * p.x) * p.y, p.x * p.z};
  });
  return mesh;
}

}  // namespace acmg::fem
