#pragma once

#include "core/lists.hpp"
#include "core/table.hpp"
#include "core/views.hpp"

namespace acmg {

/// Element connectivity, numbered from 0. Nothing may rely on the order of an element's nodes.
struct Mesh {
  int dimension = 0;  ///< of the elements; 0 where the caller did not say
  Index nodes = 0;
  Lists elements;     ///< a node of `none` has no unknown
  Table coordinates;  ///< [nodes][1 to 3], or empty
};

/// Elements as the caller lays them out, or as Lists does.
struct ElementsView {
  Index count = 0;
  Index nodes_per_element = 0;  ///< where there is no `start`
  BasedSpan<Index> start;
  BasedSpan<Index> items;

  ElementsView() = default;
  ElementsView(const Lists& lists)  // NOLINT(google-explicit-constructor)
      : count(lists.size()), start{lists.start}, items{lists.items} {}

  [[nodiscard]] Index size() const { return count; }
  [[nodiscard]] Index first(Index e) const {
    return start.size() == 0 ? e * nodes_per_element : start[e];
  }
  [[nodiscard]] Range range(Index e) const { return {first(e), first(e + 1)}; }
  [[nodiscard]] Index node(Index k) const {
    return std::max(items.raw[k], items.base - 1) - items.base;
  }
};

struct MeshView {
  int dimension = 0;
  Index nodes = 0;
  ElementsView elements;
  const Table* coordinates = nullptr;  ///< null or empty where there are none

  MeshView() = default;
  explicit MeshView(const Mesh& mesh)
      : dimension(mesh.dimension),
        nodes(mesh.nodes),
        elements(mesh.elements),
        coordinates(&mesh.coordinates) {}
};

Mesh copy_of(const MeshView& mesh);

/// The matrix row of each unknown of each node.
struct UnknownMap {
  Index components = 1;
  Buffer<Index> rows;  ///< [nodes][components], `none` where there is no unknown

  [[nodiscard]] bool empty() const { return rows.empty(); }
  [[nodiscard]] Index nodes() const { return count_of(rows) / components; }
};

/// Checks the caller's arrays, as acmg_mesh_create describes them. The view has no coordinates.
MeshView view_of_arrays(int dimension, std::int64_t nodes, std::int64_t elements,
                        Index nodes_per_element, const Index* element_start,
                        const Index* element_nodes, int base);

}  // namespace acmg
