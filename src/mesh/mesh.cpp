#include "mesh/mesh.hpp"

#include <algorithm>

#include "core/instructions.hpp"
#include "core/offsets.hpp"

namespace acmg {
namespace {

/// Returns how many nodes the elements name in all.
Index check_element_offsets(Index elements, Index nodes_per_element, const Index* start, int base) {
  if (start == nullptr) {
    if (nodes_per_element <= 0 && elements > 0) {
      fail(Fault::argument, "element_start is NULL, so nodes_per_element must be positive, not {}",
           nodes_per_element);
    }
    return checked_count(std::int64_t{elements} * std::max(nodes_per_element, 0), "element nodes");
  }
  if (nodes_per_element != 0) {
    fail(Fault::argument, "give either nodes_per_element ({}) or element_start, not both",
         nodes_per_element);
  }
  return check_offsets("element_start", start, elements, base, Fault::mesh);
}

struct NodesSeen {
  Index highest = 0;
  bool zero = false;
};

}  // namespace

Mesh copy_of(const MeshView& mesh) {
  const ElementsView& elements = mesh.elements;
  return {mesh.dimension,
          mesh.nodes,
          {tabulate<Index>(elements.size() + 1, [&](Index e) { return elements.first(e); }),
           tabulate<Index>(count_of(elements.items), [&](Index k) { return elements.node(k); })},
          mesh.coordinates != nullptr ? *mesh.coordinates : Table()};
}

MeshView view_of_arrays(int dimension, std::int64_t nodes, std::int64_t elements,
                        Index nodes_per_element, const Index* element_start,
                        const Index* element_nodes, int base) {
  check_base(base);
  if (dimension < 0 || dimension > 3) {
    fail(Fault::argument, "dimension is {}; it must be 1, 2 or 3, or 0 to infer it", dimension);
  }
  MeshView mesh;
  mesh.dimension = dimension;
  mesh.nodes = checked_count(nodes, "nodes");
  ElementsView& view = mesh.elements;
  view.count = checked_count(elements, "elements");
  const Index length = check_element_offsets(view.count, nodes_per_element, element_start, base);
  if (element_nodes == nullptr && length > 0) fail(Fault::argument, "element_nodes is NULL");
  view.nodes_per_element = nodes_per_element;
  if (element_start != nullptr) view.start = {Indices(element_start, view.count + 1), base};
  view.items = {Indices(element_nodes, length), base};

  const auto scan = [=](Range range) {
    Index highest = none;
    Index zeros = 0;
    for (Index k = range.begin; k < range.end; ++k) {
      highest = std::max(highest, element_nodes[k]);
      zeros |= static_cast<Index>(element_nodes[k] == 0);
    }
    return NodesSeen{highest, zeros != 0};
  };
  const NodesSeen seen = vectorized_reduce(length, scan, [](NodesSeen a, NodesSeen b) {
    return NodesSeen{std::max(a.highest, b.highest), a.zero || b.zero};
  });

  const Index last = mesh.nodes - 1 + base;
  if (seen.highest > last) {
    const Index* bad = std::find_if(element_nodes, element_nodes + length,
                                    [last](Index node) { return node > last; });
    const auto place = bad - element_nodes;
    Index element = 0;
    while (view.first(element + 1) <= place) ++element;
    fail(Fault::mesh, "element {} names node {} (element_nodes[{}]), but the nodes are {} to {}{}",
         element + base, *bad, place + base, base, last,
         base == 0 && !seen.zero && seen.highest == mesh.nodes ? "; this looks like base 1" : "");
  }
  if (base == 1 && seen.zero && seen.highest < last) {
    fail(Fault::mesh,
         "element_nodes names node 0 and never node {}, which looks like base 0; pass base 0, or "
         "mark nodes that have no unknown by a negative index",
         last);
  }
  return mesh;
}

}  // namespace acmg
