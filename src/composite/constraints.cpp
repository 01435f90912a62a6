#include <algorithm>
#include <cmath>

#include "analysis/dirichlet.hpp"
#include "composite/given_system.hpp"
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

double mean_load(const GivenSystem& system, ConstVector b, const Buffer<char>& layer) {
  double sum = 0;
  Index count = 0;
  for (Index row = 0; row < count_of(b); ++row) {
    const Index slot = system.slot_of[row];
    if (slot == none || layer[slot / system.components] == 0) continue;
    sum += std::abs(b[row]);
    ++count;
  }
  return sum / std::max(count, 1);
}

/// A source loads the first two layers of nodes alike. Eliminated values load only the first, which
/// shows as mean |b| there > 3 mean |b| on the second.
bool load_holds_boundary_values(const GivenSystem& system, ConstVector b, Buffer<char> reached) {
  const Mesh& mesh = *system.mesh;
  const Buffer<char> first = next_layer(mesh, reached);
  for (Index node = 0; node < mesh.nodes; ++node) reached[node] += first[node];
  return mean_load(system, b, first) > 3 * mean_load(system, b, next_layer(mesh, reached));
}

}  // namespace

Constraints find_constraints(const GivenSystem& system, const Csr& a, ConstVector b) {
  Constraints found;
  found.fixed = tabulate<char>(count_of(system.slot_of), [&](Index unknown) {
    return unknown >= a.rows || is_diagonally_decided(a, unknown, least_penalty);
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

  const Mesh& mesh = *system.mesh;
  const auto count_at = [&](Index node, const Buffer<char>& flags) {
    int count = 0;
    for (int c = 0; c < system.components; ++c) count += flags[system.unknown(node, c)];
    return count;
  };
  const Buffer<char> facing_free_nodes = next_layer(
      mesh, tabulate<char>(mesh.nodes, [&](Index i) { return count_at(i, found.fixed) == 0; }));
  Index cleared = 0;
  Index kept = 0;
  for (Index node = 0; node < mesh.nodes; ++node) {
    (count_at(node, found.cleared) > 0 ? cleared : kept) += facing_free_nodes[node];
  }
  found.eliminated = cleared > kept;
  const auto is_held = [&](Index node) { return count_at(node, found.fixed) > 0; };
  found.values_hidden = found.eliminated && found.homogeneous &&
                        load_holds_boundary_values(system, b, tabulate<char>(mesh.nodes, is_held));
  return found;
}

}  // namespace acmg::composite
