#include "coarsening/refined/parent_mesh.hpp"

#include "core/build_lists.hpp"
#include "mesh/point.hpp"

namespace acmg {

ParentMesh parent_mesh(const Mesh& mesh, const Cells& cells, PartialParent partial) {
  ParentMesh parent;
  parent.fine_node = indices_where(
      mesh.nodes, [&](Index node) { return partial.parent_vertices[node].size() == 1; });
  const Buffer<Index> number = positions_in(parent.fine_node, mesh.nodes);
  parent.parent_vertices = build_lists(mesh.nodes, [&](Index node, std::vector<Index>& vertices) {
    for (const Index vertex : partial.parent_vertices[node]) vertices.push_back(number[vertex]);
  });
  parent.parent_of = cells.element_labels(partial.parent_of);

  parent.mesh.dimension = cells.dimension;
  parent.mesh.nodes = count_of(parent.fine_node);
  parent.mesh.elements = std::move(partial.parents);
  for (Index& vertex : parent.mesh.elements.items) vertex = number[vertex];
  parent.mesh.coordinates = rows_of(mesh.coordinates, parent.fine_node);
  return parent;
}

double midpoint_offset(const Table& coordinates, Index node, Indices vertices) {
  if (vertices.size() < 2) return 0;
  const double share = 1.0 / count_of(vertices);
  const Point middle = mean_position(coordinates, vertices);
  double radius = 0;
  for (const Index vertex : vertices)
    radius += share * norm(point_of(coordinates, vertex) - middle);
  return radius > 0 ? norm(point_of(coordinates, node) - middle) / radius : 0;
}

Buffer<double> midpoint_offsets(const ParentMesh& parent, const Table& coordinates) {
  return tabulate<double>(parent.parent_vertices.size(), [&](Index node) {
    ParentVertices vertices;
    for (const Index vertex : parent.parent_vertices[node])
      vertices.push_back(parent.fine_node[vertex]);
    return midpoint_offset(coordinates, node, vertices);
  });
}

GivenLevel refined_coarsening(const ParentMesh& parent) {
  const Lists& rows = parent.parent_vertices;
  GivenLevel step;
  step.prolongation = collect_rows(rows.size(), parent.mesh.nodes, [&](Index i, const auto& visit) {
    for (const Index vertex : rows[i]) visit(vertex, 1.0 / count_of(rows[i]));
  });
  step.coarse_rows = parent.fine_node;
  step.macroelement_of = parent.parent_of;
  return step;
}

}  // namespace acmg
