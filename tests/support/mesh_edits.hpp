// The ways in which users' meshes differ from a mesher's.
#pragma once

#include <algorithm>
#include <random>
#include <vector>

#include "mesh/mesh.hpp"
#include "tools/fem/grid.hpp"

namespace acmg::test {

inline Mesh mesh_of(const std::vector<std::vector<Index>>& elements, int dimension = 0) {
  Mesh mesh;
  mesh.dimension = dimension;
  for (const auto& element : elements) mesh.elements.push_back(element);
  for (const Index node : mesh.elements.items) mesh.nodes = std::max(mesh.nodes, node + 1);
  return mesh;
}

/// With neither coordinates nor a dimension.
inline Mesh bare(Mesh mesh) {
  mesh.coordinates = {};
  mesh.dimension = 0;
  return mesh;
}

/// With the nodes of every element in random order.
inline Mesh scrambled(Mesh mesh, unsigned seed) {
  std::mt19937 random(seed);
  Lists& elements = mesh.elements;
  for (Index e = 0; e < elements.size(); ++e) {
    std::shuffle(elements.items.begin() + elements.start[e],
                 elements.items.begin() + elements.start[e + 1], random);
  }
  return mesh;
}

/// Both bodies, the second moved aside and numbered after the first.
inline Mesh side_by_side(Mesh first, const Mesh& second) {
  for (Index e = 0; e < second.elements.size(); ++e) {
    std::vector<Index> nodes;
    for (const Index node : second.elements[e]) nodes.push_back(first.nodes + node);
    first.elements.push_back(nodes);
  }
  for (Index node = 0; node < second.nodes; ++node) {
    fem::add_node(first, fem::position(second, node) + Point{2, 0, 0});
  }
  return first;
}

/// With a copy of every fifth element, and a facet of every third as an element of its own.
inline Mesh with_clutter(Mesh mesh) {
  const Mesh clean = mesh;
  for (Index e = 0; e < clean.elements.size(); ++e) {
    if (e % 5 == 0) mesh.elements.push_back(clean.elements[e]);
    if (e % 3 == 0) mesh.elements.push_back(fem::facets_of(clean, e).front());
  }
  return mesh;
}

/// Triangles around one hub, node 0.
inline Mesh fan(Index triangles) {
  std::vector<std::vector<Index>> elements;
  for (Index k = 0; k < triangles; ++k) elements.push_back({0, 1 + k, 1 + (k + 1) % triangles});
  return mesh_of(elements);
}

/// Triangles that all share the edge from node 0 to node 1.
inline Mesh book(Index pages) {
  std::vector<std::vector<Index>> elements;
  for (Index k = 0; k < pages; ++k) elements.push_back({0, 1, 2 + k});
  return mesh_of(elements);
}

}  // namespace acmg::test
