#include "analysis/layout.hpp"

#include <array>
#include <cmath>

#include "analysis/entries.hpp"
#include "core/parallel.hpp"
#include "linalg/block_dispatch.hpp"

namespace acmg {
namespace {

constexpr Index layout_samples = 64;

/// How many of a sample of the elements' pairs of nodes have their like components coupled.
int coupled_pairs(const Csr& a, const Mesh& mesh, const UnknownLayout& layout) {
  int coupled = 0;
  for (const Index element : sample_indices(mesh.elements.size(), layout_samples)) {
    const Indices nodes = mesh.elements[element];
    for (std::size_t q = 1; q < nodes.size(); ++q) {
      for (int c = 0; c < layout.components && nodes[q] != none && nodes[0] != none; ++c) {
        coupled += value_at(a, layout.row(nodes[0], c), layout.row(nodes[q], c)) != 0 ? 1 : 0;
      }
    }
  }
  return coupled;
}

/// Whether a row is coupled to other components, and each one's couplings cancel.
bool cancels_by_component(const Csr& a, Index row, const UnknownLayout& layout) {
  std::array<double, largest_block> sum{};
  std::array<double, largest_block> magnitude{};
  for (Offset k = a.start[row]; k < a.start[row + 1]; ++k) {
    sum[layout.component_of(a.column[k])] += a.value[k];
    magnitude[layout.component_of(a.column[k])] += std::abs(a.value[k]);
  }
  int coupled = 0;
  for (int c = 0; c < layout.components; ++c) {
    if (c == layout.component_of(row) || magnitude[c] == 0) continue;
    if (std::abs(sum[c]) > 1e-5 * magnitude[c]) return false;
    ++coupled;
  }
  return coupled > 0;
}

/// How many of a sample of nodes have rows that reach the same nodes, more or less.
int coherent_nodes(const Csr& a, const UnknownLayout& layout) {
  const auto node_of = [&](Index i) {
    return layout.by_component ? i % layout.nodes : i / layout.components;
  };
  int coherent = 0;
  for (const Index node : sample_indices(layout.nodes, layout_samples)) {
    const Indices first = a.columns_of(layout.row(node, 0));
    const Index last = layout.components - 1;
    const auto shared = std::ranges::count_if(first, [&](Index j) {
      return find_entry(a, layout.row(node, last), layout.row(node_of(j), last)) != none;
    });
    coherent += first.size() > 1 && 10 * shared >= 9 * std::ssize(first) ? 1 : 0;
  }
  return coherent;
}

}  // namespace

UnknownMap UnknownLayout::map() const {
  if (components == 1) return {};
  return {components, tabulate<Index>(nodes * components, [&](Index k) {
            return row(k / components, k % components);
          })};
}

UnknownLayout layout_on_mesh(const Csr& a, const Mesh& mesh) {
  const UnknownLayout by_node{mesh.nodes, a.rows / mesh.nodes, false};
  if (mesh.elements.size() == 0) return layout_of_size(a, by_node.components);
  const UnknownLayout by_component{mesh.nodes, by_node.components, true};
  const bool borne_out = by_node.components > 1 && coupled_pairs(a, mesh, by_component) >
                                                       1.1 * coupled_pairs(a, mesh, by_node);
  return borne_out ? by_component : by_node;
}

UnknownLayout layout_of_size(const Csr& a, int components) {
  const UnknownLayout by_node{a.rows / components, components, false};
  const UnknownLayout by_component{by_node.nodes, components, true};
  if (components == 1 || components > largest_block) return by_node;
  // On a regular grid any two rows have like patterns, but only a true node's are coupled.
  const auto evidence = [&](const UnknownLayout& layout) {
    const auto is_coupled = [&](Index node) {
      return find_entry(a, layout.row(node, 0), layout.row(node, components - 1)) != none ||
             cancels_by_component(a, layout.row(node, 0), layout);
    };
    return coherent_nodes(a, layout) +
           std::ranges::count_if(sample_indices(layout.nodes, layout_samples), is_coupled);
  };
  return 10 * evidence(by_component) > 11 * evidence(by_node) ? by_component : by_node;
}

UnknownLayout layout_from_values(const Csr& a) {
  constexpr int most_components = 6;
  const Buffer<Index> sample = sample_indices(a.rows, layout_samples);
  UnknownLayout best{a.rows};
  // Near constraints whose columns are gone nothing cancels, and a thin body has little else.
  std::ptrdiff_t most = std::ssize(sample) / 4;
  for (int components = 2; components <= most_components; ++components) {
    for (const bool by_component : {false, true}) {
      if (a.rows % components != 0) continue;
      const UnknownLayout layout{a.rows / components, components, by_component};
      const auto count = std::ranges::count_if(
          sample, [&](Index row) { return cancels_by_component(a, row, layout); });
      if (count < std::max<std::ptrdiff_t>(most, 1)) continue;
      most = count;
      best = layout;
    }
  }
  return best;
}

bool has_cancelling_pairs(const Csr& a) {
  constexpr Index longest_row = 256;
  const auto has_pair = [&](Index row) {
    const double diagonal = std::abs(value_at(a, row, row));
    const Index end = a.start[row] + std::min(count_of(a.columns_of(row)), longest_row);
    for (Offset k = a.start[row]; k < end; ++k) {
      for (Index l = k + 1; l < end && std::abs(a.value[k]) > 0.01 * diagonal; ++l) {
        const bool off_diagonal = a.column[k] != row && a.column[l] != row;
        if (off_diagonal && std::abs(a.value[k] + a.value[l]) < 1e-9 * diagonal) return true;
      }
    }
    return false;
  };
  const Buffer<Index> sample = sample_indices(a.rows, layout_samples / 4);
  return 2 * std::ranges::count_if(sample, has_pair) > std::ssize(sample);
}

}  // namespace acmg
