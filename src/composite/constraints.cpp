#include <algorithm>
#include <cmath>

#include "analysis/dirichlet.hpp"
#include "composite/scalar_problem.hpp"
#include "core/parallel.hpp"

namespace acmg::composite {
namespace {

/// A penalty this large leaves an error far below that of any mesh.
constexpr double least_penalty = 1e3;

/// The unmarked nodes that share an element with a marked one.
Buffer<char> next_layer(const Mesh& mesh, const Buffer<char>& marked) {
  Buffer<char> layer(mesh.nodes, 0);
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    const Indices nodes = mesh.elements[e];
    if (std::ranges::none_of(nodes, [&](Index node) { return marked[node] != 0; })) continue;
    for (const Index node : nodes) layer[node] = marked[node] == 0 ? 1 : 0;
  }
  return layer;
}

double mean_load(ConstVector b, const Buffer<char>& layer) {
  double sum = 0;
  Index count = 0;
  for (Index row = 0; row < count_of(b); ++row) {
    sum += layer[row] != 0 ? std::abs(b[row]) : 0;
    count += layer[row];
  }
  return sum / std::max(count, 1);
}

/// A source loads the first two layers of nodes alike. Eliminated values load only the first, which
/// shows as mean |b| there > 3 mean |b| on the second.
bool load_holds_boundary_values(ConstVector b, const Mesh& mesh, Buffer<char> reached) {
  const Buffer<char> first = next_layer(mesh, reached);
  for (Index node = 0; node < mesh.nodes; ++node) reached[node] += first[node];
  return mean_load(b, first) > 3 * mean_load(b, next_layer(mesh, reached));
}

}  // namespace

Constraints find_constraints(const Csr& a, ConstVector b, const Mesh& mesh) {
  Constraints found;
  found.fixed = tabulate<char>(mesh.nodes, [&](Index node) {
    return node >= a.rows || is_diagonally_decided(a, node, least_penalty);
  });
  found.cleared = found.fixed;
  for (Index row = 0; row < a.rows; ++row) {
    if (found.fixed[row] != 0) {
      found.homogeneous = found.homogeneous && b[row] == 0;
      continue;
    }
    for (Offset k = a.start[row]; k < a.start[row + 1]; ++k) {
      if (a.value[k] != 0) found.cleared[a.column[k]] = 0;
    }
  }

  const Buffer<char> facing_free_nodes = next_layer(
      mesh, tabulate<char>(mesh.nodes, [&](Index node) { return found.fixed[node] == 0; }));
  Index cleared = 0;
  Index kept = 0;
  for (Index node = 0; node < mesh.nodes; ++node) {
    (found.cleared[node] != 0 ? cleared : kept) += facing_free_nodes[node];
  }
  found.eliminated = cleared > kept;
  found.values_hidden =
      found.eliminated && found.homogeneous && load_holds_boundary_values(b, mesh, found.fixed);
  return found;
}

}  // namespace acmg::composite
