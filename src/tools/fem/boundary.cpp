#include "tools/fem/boundary.hpp"

#include <algorithm>
#include <array>
#include <boost/pending/disjoint_sets.hpp>
#include <vector>

#include "core/parallel.hpp"

namespace acmg::fem {
namespace {

struct FacetOfElement {
  std::array<Index, 3> key;  ///< the facet's vertices after its lowest, rising
  Index element;
  const std::vector<int>* vertices;
};

/// The facets whose lowest vertex is `node`, equal ones side by side.
void gather_facets(const Mesh& mesh, Index node, Indices elements,
                   std::vector<FacetOfElement>& facets) {
  facets.clear();
  for (const Index e : elements) {
    const Indices nodes = mesh.elements[e];
    for (const std::vector<int>& facet : shape_of(mesh, e).facets) {
      std::array<Index, 4> sorted{INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX};
      std::ranges::transform(facet, sorted.begin(), [&](int local) { return nodes[local]; });
      if (std::ranges::min(sorted) != node) continue;
      std::ranges::sort(sorted);
      facets.push_back({{sorted[1], sorted[2], sorted[3]}, e, &facet});
    }
  }
  std::ranges::sort(facets, {},
                    [](const FacetOfElement& f) { return std::pair(f.key, f.element); });
}

/// A facet's vertices, then the second-order nodes that its element has on it.
std::vector<Index> facet_nodes(const Mesh& mesh, const FacetOfElement& facet) {
  const Indices nodes = mesh.elements[facet.element];
  const std::vector<int>& vertices = *facet.vertices;
  std::vector<Index> result;
  for (const int local : vertices) result.push_back(nodes[local]);
  if (mesh.dimension == 1) return result;
  const ReferenceShape& shape = shape_of(mesh, facet.element);
  for (const auto& [a, b] : find_shape(mesh.dimension - 1, count_of(vertices))->midpoints) {
    const int local = shape.node_at({vertices[a], vertices[b]});
    if (local < count_of(nodes)) result.push_back(nodes[local]);
  }
  return result;
}

}  // namespace

Lists boundary_facets(const Mesh& mesh) {
  const Lists elements_of = invert(mesh.elements, mesh.nodes);
  const Partition partition(mesh.nodes, default_grain);
  std::vector<std::vector<FacetOfElement>> unshared(partition.parts());
  run_tasks(partition.parts(), [&](Index part) {
    std::vector<FacetOfElement> facets;
    for (Index node = partition[part].begin; node < partition[part].end; ++node) {
      gather_facets(mesh, node, elements_of[node], facets);
      for (auto first = facets.begin(), next = first; first != facets.end(); first = next) {
        bool shared = false;
        for (++next; next != facets.end() && next->key == first->key; ++next) {
          const Indices a = mesh.elements[first->element];
          const Indices b = mesh.elements[next->element];
          shared = shared || !std::is_permutation(a.begin(), a.end(), b.begin(), b.end());
        }
        if (!shared) unshared[part].push_back(*first);
      }
    }
  });
  Lists boundary;
  for (const auto& facets : unshared) {
    for (const FacetOfElement& facet : facets) boundary.push_back(facet_nodes(mesh, facet));
  }
  return boundary;
}

Buffer<char> fixed_nodes(const Mesh& mesh, const Region& region) {
  Buffer<char> fixed(mesh.nodes, 1);
  for (const Index node : mesh.elements.items) fixed[node] = 0;
  const Lists boundary = boundary_facets(mesh);
  for (Index facet = 0; facet < boundary.size(); ++facet) {
    if (!region(centre(mesh, boundary[facet]))) continue;
    for (const Index node : boundary[facet]) fixed[node] = 1;
  }
  return fixed;
}

bool anchor_free_bodies(const Mesh& mesh, std::span<char> fixed) {
  const Index ground = mesh.nodes;
  boost::disjoint_sets_with_storage<> bodies(mesh.nodes + 1);
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    const Indices nodes = mesh.elements[e];
    for (const Index node : nodes.subspan(1)) bodies.union_set(nodes[0], node);
  }
  for (Index node = 0; node < mesh.nodes; ++node) {
    if (fixed[node] != 0) bodies.union_set(ground, node);
  }
  bool anchored = false;
  for (Index node = 0; node < mesh.nodes; ++node) {
    if (bodies.find_set(node) == bodies.find_set(ground)) continue;
    bodies.union_set(ground, node);
    fixed[node] = 1;
    anchored = true;
  }
  return anchored;
}

}  // namespace acmg::fem
