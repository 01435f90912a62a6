#include "tools/fem/grid.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "core/error.hpp"
#include "core/parallel.hpp"

namespace acmg::fem {
namespace {

Mesh grid_of_cells(int dimension, std::array<Index, 3> cells) {
  constexpr double most_nodes_in_a_cell = 30;
  std::array<Index, 3> side{1, 1, 1};
  double nodes = 1;
  for (int axis = 0; axis < dimension; ++axis) {
    if (cells[axis] < 1)
      fail(Fault::argument, "the size is {}; it must be at least 1 cell", cells[axis]);
    if ((nodes *= cells[axis] + 1.0) * most_nodes_in_a_cell >= INT32_MAX) {
      fail(Fault::limit, "a grid of {} cells is past the limit of 32-bit indices",
           fmt::join(cells.begin(), cells.begin() + dimension, " x "));
    }
    side[axis] = cells[axis] + 1;
  }
  const ReferenceShape& shape = *find_shape(dimension, 1 << dimension);
  Mesh mesh{
      dimension, static_cast<Index>(nodes), {}, Table::zeros(static_cast<Index>(nodes), dimension)};
  for (Index node = 0; node < mesh.nodes; ++node) {
    const std::array<Index, 3> place{node % side[0], node / side[0] % side[1],
                                     node / side[0] / side[1]};
    bool starts_a_cell = true;
    for (int axis = 0; axis < dimension; ++axis) {
      mesh.coordinates[node][axis] = 1.0 * place[axis] / cells[axis];
      starts_a_cell &= place[axis] < cells[axis];
    }
    if (!starts_a_cell) continue;
    for (const Point& v : shape.vertices)
      mesh.elements.items.push_back(node +
                                    static_cast<Index>(v.x + side[0] * (v.y + side[1] * v.z)));
    mesh.elements.start.push_back(count_of(mesh.elements.items));
  }
  return mesh;
}

Mesh split_into_prisms(Mesh mesh) {
  const Lists cells = std::exchange(mesh.elements, {});
  for (Index e = 0; e < cells.size(); ++e) {
    const Indices v = cells[e];
    mesh.elements.push_back(std::array{v[0], v[1], v[2], v[4], v[5], v[6]});
    mesh.elements.push_back(std::array{v[0], v[2], v[3], v[4], v[6], v[7]});
  }
  return mesh;
}

Mesh split_into_pyramids(Mesh mesh) {
  Lists pyramids;
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    const Index apex = add_node(mesh, centre(mesh, mesh.elements[e]));
    for (const std::vector<Index>& base : facets_of(mesh, e)) {
      pyramids.push_back(std::array{base[3], base[2], base[1], base[0], apex});
    }
  }
  mesh.elements = std::move(pyramids);
  return mesh;
}

}  // namespace

Mesh box_grid(Shape shape, std::array<Index, 3> cells) {
  Mesh mesh = grid_of_cells(reference_shape(shape).dimension, cells);
  if (shape == Shape::prism) return split_into_prisms(std::move(mesh));
  if (shape == Shape::pyramid) return split_into_pyramids(std::move(mesh));
  if (shape != Shape::triangle && shape != Shape::tetrahedron) return mesh;
  const auto rank = tabulate<double>(mesh.nodes, [](Index node) { return node; });
  return split_into_simplices(std::move(mesh), rank);
}

void move_nodes(Mesh& mesh, FunctionRef<Point(const Point&)> map) {
  for (Index node = 0; node < mesh.nodes; ++node) {
    set_position(mesh, node, map(position(mesh, node)));
  }
}

Mesh select_elements(const Mesh& mesh, FunctionRef<bool(const Point&)> keep) {
  Mesh part{mesh.dimension, 0, {}, Table::zeros(0, mesh.coordinates.columns)};
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    if (keep(centre(mesh, mesh.elements[e]))) part.elements.push_back(mesh.elements[e]);
  }
  Buffer<Index> new_node(mesh.nodes, none);
  for (Index& node : part.elements.items) {
    if (new_node[node] == none) new_node[node] = add_node(part, position(mesh, node));
    node = new_node[node];
  }
  return part;
}

Mesh split_into_simplices(Mesh cells, ConstVector rank) {
  Lists simplices;
  for (Index e = 0; e < cells.elements.size(); ++e) {
    const Index apex = std::ranges::min(cells.elements[e], {}, [&](Index v) { return rank[v]; });
    for (std::vector<Index>& facet : facets_of(cells, e)) {
      if (std::ranges::count(facet, apex) > 0) continue;
      add_simplices(simplices, apex, std::move(facet), rank);
    }
  }
  cells.elements = std::move(simplices);
  return cells;
}

void add_simplices(Lists& elements, Index apex, std::vector<Index> facet, ConstVector rank) {
  if (facet.size() == 2) return elements.push_back(std::array{apex, facet[0], facet[1]});
  const auto lowest = std::ranges::min_element(facet, {}, [&](Index v) { return rank[v]; });
  std::rotate(facet.begin(), lowest, facet.end());
  elements.push_back(std::array{apex, facet[0], facet[1], facet[2]});
  elements.push_back(std::array{apex, facet[0], facet[3], facet[2]});
}

std::vector<std::vector<Index>> facets_of(const Mesh& mesh, Index element) {
  std::vector<std::vector<Index>> facets = shape_of(mesh, element).facets;
  for (std::vector<Index>& facet : facets) {
    for (Index& v : facet) v = mesh.elements[element][v];
  }
  return facets;
}

Index add_node(Mesh& mesh, const Point& p) {
  Table& coordinates = mesh.coordinates;
  for (int axis = 0; axis < coordinates.columns; ++axis) coordinates.values.push_back(p[axis]);
  ++coordinates.rows;
  return mesh.nodes++;
}

}  // namespace acmg::fem
