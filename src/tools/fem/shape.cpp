#include "tools/fem/shape.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "core/parallel.hpp"

namespace acmg::fem {
namespace {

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

void evaluate_element(const Mesh& mesh, Index element, int gauss_points, ElementValues& values) {
  const Indices nodes = mesh.elements[element];
  const int count = count_of(nodes);
  const ReferenceShape& shape = shape_of(mesh, element);
  // Fewer points would leave the element matrix with spurious null vectors.
  const int fewest = count == shape.vertex_count() || shape.shape == Shape::tetrahedron ? 2 : 3;
  const int accurate = mesh.dimension == 3 ? 3 : 4;
  if (!values.evaluate(shape, gauss_points == 0 ? accurate : std::max(gauss_points, fewest), nodes,
                       [&](Index node) { return position(mesh, node); })) {
    const Point& at = values.node(0);
    fail(Fault::mesh, "element {}, at ({:g}, {:g}, {:g}), is degenerate; repair the mesh there",
         element + 1, at.x, at.y, at.z);
  }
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
