#include "coarsening/refined/ancestry.hpp"

#include "mesh/build_lists.hpp"
#include "mesh/point.hpp"

namespace acmg {

ParentMesh parent_mesh(const Mesh& mesh, const Cells& cells, Ancestry ancestry) {
  ParentMesh parent;
  Buffer<Index> number = filled(mesh.nodes, none);
  for (Index node = 0; node < mesh.nodes; ++node) {
    if (ancestry.ends[node].size() != 1) continue;
    number[node] = count_of(parent.fine_node);
    parent.fine_node.push_back(node);
  }
  parent.ends = build_lists(mesh.nodes, [&](Index node, Buffer<Index>& ends) {
    for (const Index end : ancestry.ends[node]) ends.push_back(number[end]);
  });
  parent.parent_of = cells.element_labels(ancestry.parent_of);

  parent.mesh.dimension = cells.dimension;
  parent.mesh.nodes = count_of(parent.fine_node);
  parent.mesh.elements = std::move(ancestry.parents);
  for (Index& vertex : parent.mesh.elements.items) vertex = number[vertex];
  parent.mesh.coordinates = coordinates_at(mesh.coordinates, parent.fine_node);
  return parent;
}

}  // namespace acmg
