#include "tools/fem/shape.hpp"

#include <algorithm>
#include <array>

#include "core/error.hpp"
#include "core/parallel.hpp"

namespace acmg::fem {
namespace {

const std::array<ReferenceShape, 7>& all_shapes() {
  // clang-format off
  static const std::array<ReferenceShape, 7> shapes{{
      {Shape::line, 1, false, false,
       {{0}, {1}},
       {{0}, {1}},
       1, {{0, 1}}},
      {Shape::triangle, 2, true, false,
       {{0, 0}, {1, 0}, {0, 1}},
       {{0, 1}, {1, 2}, {2, 0}},
       3, {{0, 1}, {1, 2}, {2, 0}}},
      {Shape::quadrilateral, 2, false, false,
       {{0, 0}, {1, 0}, {1, 1}, {0, 1}},
       {{0, 1}, {1, 2}, {2, 3}, {3, 0}},
       4, {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 2}}},
      {Shape::tetrahedron, 3, true, true,
       {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
       {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}},
       6, {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}}},
      {Shape::hexahedron, 3, false, false,
       {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
       {{0, 3, 2, 1}, {0, 1, 5, 4}, {0, 4, 7, 3}, {1, 2, 6, 5}, {2, 3, 7, 6}, {4, 5, 6, 7}},
       12, {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 5}, {2, 3}, {2, 6}, {3, 7}, {4, 5}, {4, 7}, {5, 6},
            {6, 7}, {0, 2}, {0, 5}, {0, 7}, {1, 6}, {2, 7}, {4, 6}, {0, 6}}},
      {Shape::prism, 3, true, false,
       {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}},
       {{0, 2, 1}, {3, 4, 5}, {0, 1, 4, 3}, {0, 3, 5, 2}, {1, 2, 5, 4}},
       9, {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 4}, {2, 5}, {3, 4}, {3, 5}, {4, 5}, {0, 4}, {0, 5},
           {1, 5}}},
      {Shape::pyramid, 3, false, true,
       {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}},
       {{0, 1, 4}, {3, 0, 4}, {1, 2, 4}, {2, 3, 4}, {0, 3, 2, 1}},
       8, {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 4}, {2, 3}, {2, 4}, {3, 4}, {0, 2}}},
  }};
  // clang-format on
  return shapes;
}

/// Elements of higher order can have as many nodes as a second-order one of another shape.
bool edge_nodes_are_near_their_edges(const Mesh& mesh, const ReferenceShape& shape, Indices nodes) {
  const int edge_nodes = std::min(shape.edges, count_of(nodes) - shape.vertex_count());
  for (int edge = 0; edge < edge_nodes; ++edge) {
    const Point a = position(mesh, nodes[shape.midpoints[edge].first]);
    const Point b = position(mesh, nodes[shape.midpoints[edge].second]);
    const Point middle = position(mesh, nodes[shape.vertex_count() + edge]);
    if (norm(middle - (a + b) / 2) > 0.51 * norm(b - a)) return false;
  }
  return true;
}

}  // namespace

int ReferenceShape::node_at(Midpoint midpoint) const {
  if (midpoint.first == midpoint.second) return midpoint.first;
  const auto found =
      std::ranges::find_if(midpoints, [&](Midpoint other) { return at(other) == at(midpoint); });
  return vertex_count() + static_cast<int>(found - midpoints.begin());
}

const ReferenceShape& reference_shape(Shape shape) {
  return all_shapes()[static_cast<int>(shape)];
}

const ReferenceShape* find_shape(int dimension, Index nodes) {
  for (const ReferenceShape& shape : all_shapes()) {
    if (shape.dimension != dimension) continue;
    const Index further = nodes - shape.vertex_count();
    if (further == 0 || further == shape.edges || further == count_of(shape.midpoints)) {
      return &shape;
    }
  }
  return nullptr;
}

void check_mesh(const Mesh& mesh) {
  if (mesh.elements.size() == 0 || mesh.dimension < 1) {
    fail(Fault::mesh, "the mesh has no lines, surface or volume elements to assemble on");
  }
  if (mesh.coordinates.rows != mesh.nodes || mesh.coordinates.columns < mesh.dimension) {
    fail(Fault::mesh, "assembly needs {} coordinates for each of the mesh's {} nodes",
         mesh.dimension, mesh.nodes);
  }
  parallel_for(mesh.elements.size(), [&](Index e) {
    const Indices nodes = mesh.elements[e];
    const ReferenceShape* shape = find_shape(mesh.dimension, count_of(nodes));
    if (shape == nullptr || std::ranges::min(nodes) < 0 ||
        !edge_nodes_are_near_their_edges(mesh, *shape, nodes)) {
      fail(Fault::mesh,
           "element {} ({} nodes in {}D) is not of first or second order with its nodes in Gmsh's "
           "order; mesh with `gmsh -order 1` or `-order 2`",
           e + 1, nodes.size(), mesh.dimension);
    }
  });
}

}  // namespace acmg::fem
