#include "support/random_mesh.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <random>

#include "core/error.hpp"
#include "tools/fem/grid.hpp"

namespace acmg::fem {
namespace {

/// The standard fixes its generators' output, but neither its distributions' nor std::shuffle's.
class Dice {
 public:
  explicit Dice(std::uint32_t seed) : generator_(seed) {}

  double uniform() { return std::ldexp(static_cast<double>(generator_()), -32); }

  void permute(std::span<Index> items) {
    for (std::size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[generator_() % i]);
  }

  Buffer<Index> permutation(Index size) {
    Buffer<Index> order(size);
    std::iota(order.begin(), order.end(), 0);
    permute(order);
    return order;
  }

 private:
  std::mt19937 generator_;
};

/// Nodes on the boundary slide along it.
void jitter_nodes(Mesh& mesh, double reach, Dice& dice) {
  for (double& x : mesh.coordinates.values) {
    if (x > 0 && x < 1) x += reach * (2 * dice.uniform() - 1);
  }
}

/// Flags the vertices of a random share of the cells.
std::vector<bool> vertices_of_whole_cells(const Mesh& mesh, double share, Dice& dice) {
  std::vector<bool> flagged(mesh.nodes);
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    if (dice.uniform() >= share) continue;
    for (const Index node : mesh.elements[e]) flagged[node] = true;
  }
  return flagged;
}

/// A cell or face stays whole if all its vertices are flagged, so neighbours agree on it.
void cut_cells(Mesh& mesh, const std::vector<bool>& flagged, Dice& dice) {
  constexpr double share_with_centres = 0.15;
  const Buffer<Index> order = dice.permutation(mesh.nodes);
  const std::vector<double> rank(order.begin(), order.end());
  const auto whole = [&](Indices nodes) {
    return nodes.size() > 2 && std::ranges::all_of(nodes, [&](Index v) { return flagged[v]; });
  };
  Lists elements;
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    const Indices cell = mesh.elements[e];
    if (whole(cell)) {
      elements.push_back(cell);
      continue;
    }
    const auto facets = facets_of(mesh, e);
    const bool centred = dice.uniform() < share_with_centres || std::ranges::any_of(facets, whole);
    const Index apex = centred ? add_node(mesh, centre(mesh, cell))
                               : std::ranges::min(cell, {}, [&](Index v) { return rank[v]; });
    for (const std::vector<Index>& facet : facets) {
      if (whole(facet)) {
        elements.push_back(std::array{facet[3], facet[2], facet[1], facet[0], apex});
      } else if (std::ranges::count(facet, apex) == 0) {
        add_simplices(elements, apex, facet, rank);
      }
    }
  }
  mesh.elements = std::move(elements);
}

}  // namespace

Mesh random_mesh(const RandomMeshSpec& spec) {
  if (spec.dimension != 2 && spec.dimension != 3) {
    fail(Fault::argument, "a random mesh has 2 or 3 dimensions, not {}", spec.dimension);
  }
  Dice dice(spec.seed);
  const bool flat = spec.dimension == 2;
  Mesh mesh = unit_grid(flat ? Shape::quadrilateral : Shape::hexahedron, spec.cells);
  // Tetrahedra turn inside out at a smaller move than triangles do.
  jitter_nodes(mesh, spec.jitter / spec.cells * (flat ? 1 : 0.6), dice);
  if (spec.elements != RandomElements::cells) {
    const double whole_share = spec.elements == RandomElements::mixed ? 0.4 / spec.dimension : 0;
    cut_cells(mesh, vertices_of_whole_cells(mesh, whole_share, dice), dice);
  }
  return shuffle(mesh, spec.seed + 1).mesh;
}

ShuffledMesh shuffle(const Mesh& mesh, std::uint32_t seed) {
  Dice dice(seed);
  ShuffledMesh result{{mesh.dimension, mesh.nodes, {}, mesh.coordinates},
                      dice.permutation(mesh.nodes)};
  for (Index node = 0; node < mesh.coordinates.rows; ++node) {
    set_position(result.mesh, result.new_node[node], position(mesh, node));
  }
  std::vector<Index> nodes;
  for (const Index e : dice.permutation(mesh.elements.size())) {
    nodes.clear();
    for (const Index node : mesh.elements[e]) nodes.push_back(result.new_node[node]);
    if (count_of(nodes) == mesh.dimension + 1) dice.permute(nodes);
    result.mesh.elements.push_back(nodes);
  }
  return result;
}

Table rigid_body_modes(const Mesh& mesh) {
  const int dimension = mesh.dimension;
  const int rotations = dimension * (dimension - 1) / 2;
  Table modes = Table::zeros(mesh.nodes * dimension, dimension + rotations);
  for (Index node = 0; node < mesh.nodes; ++node) {
    const ConstVector p = mesh.coordinates[node];
    for (int c = 0; c < dimension; ++c) modes[node * dimension + c][c] = 1;
    for (int from = 0; from < rotations; ++from) {
      const int to = (from + 1) % dimension;
      modes[node * dimension + from][dimension + from] = -p[to];
      modes[node * dimension + to][dimension + from] = p[from];
    }
  }
  return modes;
}

}  // namespace acmg::fem
