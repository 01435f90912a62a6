#include "mesh/mesh.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "core/parallel.hpp"

namespace acmg {
namespace {

Buffer<Index> element_offsets(Index elements, Index nodes_per_element, const Index* start,
                              int base) {
  if (start == nullptr) {
    if (nodes_per_element <= 0 && elements > 0) {
      fail(Fault::argument, "element_start is NULL, so nodes_per_element must be positive, not {}",
           nodes_per_element);
    }
    checked_count(std::int64_t{elements} * std::max(nodes_per_element, 0), "element nodes");
    return tabulate<Index>(elements + 1, [=](Index e) { return e * nodes_per_element; });
  }
  if (nodes_per_element != 0) {
    fail(Fault::argument, "give either nodes_per_element ({}) or element_start, not both",
         nodes_per_element);
  }
  if (start[0] != base) {
    fail(Fault::mesh, "element_start[{0}] is {1}, but with base {0} it must be {0}", base,
         start[0]);
  }
  return tabulate<Index>(elements + 1, [=](Index e) {
    if (start[e] < base || (e > 0 && start[e] < start[e - 1])) {
      fail(Fault::mesh, "element_start[{}] is {}, below the {} before it", e + base, start[e],
           start[e - 1]);
    }
    return start[e] - base;
  });
}

struct NodesSeen {
  Index highest = 0;
  bool zero = false;
};

}  // namespace

Mesh mesh_from_arrays(int dimension, std::int64_t nodes, std::int64_t elements,
                      Index nodes_per_element, const Index* element_start,
                      const Index* element_nodes, int base) {
  if (base != 0 && base != 1) fail(Fault::argument, "base is {}; it must be 0 or 1", base);
  if (dimension < 0 || dimension > 3) {
    fail(Fault::argument, "dimension is {}; it must be 1, 2 or 3, or 0 to infer it", dimension);
  }
  Mesh mesh;
  mesh.dimension = dimension;
  mesh.nodes = checked_count(nodes, "nodes");
  Buffer<Index>& start = mesh.elements.start;
  start =
      element_offsets(checked_count(elements, "elements"), nodes_per_element, element_start, base);
  if (element_nodes == nullptr && start.back() > 0) fail(Fault::argument, "element_nodes is NULL");

  mesh.elements.items.resize(start.back());
  const auto copy = [=, items = mesh.elements.items.data()](Range range) {
    Index highest = none;
    Index zeros = 0;
    for (Index k = range.begin; k < range.end; ++k) {
      const Index node = element_nodes[k];
      highest = std::max(highest, node);
      zeros |= static_cast<Index>(node == 0);
      items[k] = std::max(node, base - 1) - base;
    }
    return NodesSeen{highest, zeros != 0};
  };
  const NodesSeen seen = parallel_reduce(start.back(), copy, [](NodesSeen a, NodesSeen b) {
    return NodesSeen{std::max(a.highest, b.highest), a.zero || b.zero};
  });

  const Index last = mesh.nodes - 1 + base;
  if (seen.highest > last) {
    const Index* bad = std::find_if(element_nodes, element_nodes + start.back(),
                                    [last](Index node) { return node > last; });
    const auto place = bad - element_nodes;
    const auto element = std::upper_bound(start.begin(), start.end(), place) - start.begin() - 1;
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
