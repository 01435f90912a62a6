#include "analysis/layout.hpp"

#include <array>
#include <cmath>

#include "analysis/sample.hpp"
#include "core/parallel.hpp"
#include "linalg/block_dispatch.hpp"

namespace acmg {
namespace {

/// How many of a sample of the elements' pairs of nodes have their like components coupled.
int coupled_pairs(const CsrView& a, const MeshView& mesh, const UnknownLayout& layout) {
  int coupled = 0;
  for (const Index element : sample_indices(mesh.elements.size(), threshold::small_sample)) {
    const Range own = mesh.elements.range(element);
    for (Index q = own.begin + 1; q < own.end; ++q) {
      const Index first = mesh.elements.node(own.begin);
      const Index other = mesh.elements.node(q);
      for (int c = 0; c < layout.components && other != none && first != none; ++c) {
        coupled += a.at(layout.row(first, c), layout.row(other, c)) != 0 ? 1 : 0;
      }
    }
  }
  return coupled;
}

/// Whether a row is coupled to other components, and each one's couplings cancel.
bool cancels_by_component(const CsrView& a, Index row, const UnknownLayout& layout) {
  std::array<double, largest_block> sum{};
  std::array<double, largest_block> magnitude{};
  for (Offset k = a.start[row]; k < a.start[row + 1]; ++k) {
    sum[layout.component_of(a.column[k])] += a.value[k];
    magnitude[layout.component_of(a.column[k])] += std::abs(a.value[k]);
  }
  int coupled = 0;
  for (int c = 0; c < layout.components; ++c) {
    if (c == layout.component_of(row) || magnitude[c] == 0) continue;
    if (std::abs(sum[c]) > threshold::zero_row_sum * magnitude[c]) return false;
    ++coupled;
  }
  return coupled > 0;
}

/// How many of a sample of nodes have rows that reach the same nodes, more or less.
int coherent_nodes(const CsrView& a, const UnknownLayout& layout) {
  const auto node_of = [&](Index i) {
    return layout.by_component ? i % layout.nodes : i / layout.components;
  };
  int coherent = 0;
  for (const Index node : sample_indices(layout.nodes, threshold::small_sample)) {
    const Index first = layout.row(node, 0);
    const Index last = layout.components - 1;
    Index shared = 0;
    for (const Index j : a.columns_of(first))
      shared += a.find(layout.row(node, last), layout.row(node_of(j), last)) != none ? 1 : 0;
    coherent +=
        a.length(first) > 1 && shared >= threshold::shared_pattern * a.length(first) ? 1 : 0;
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

UnknownLayout layout_on_mesh(const CsrView& a, const MeshView& mesh) {
  const UnknownLayout by_node{mesh.nodes, a.rows / mesh.nodes, false};
  if (mesh.elements.size() == 0) return layout_of_size(a, by_node.components);
  const UnknownLayout by_component{mesh.nodes, by_node.components, true};
  const bool borne_out = by_node.components > 1 &&
                         coupled_pairs(a, mesh, by_component) >
                             threshold::by_component_margin * coupled_pairs(a, mesh, by_node);
  return borne_out ? by_component : by_node;
}

UnknownLayout layout_of_size(const CsrView& a, int components) {
  const UnknownLayout by_node{a.rows / components, components, false};
  const UnknownLayout by_component{by_node.nodes, components, true};
  if (components == 1 || components > largest_block) return by_node;
  // On a regular grid any two rows have like patterns, but only a true node's are coupled.
  const auto evidence = [&](const UnknownLayout& layout) {
    const auto is_coupled = [&](Index node) {
      return a.find(layout.row(node, 0), layout.row(node, components - 1)) != none ||
             cancels_by_component(a, layout.row(node, 0), layout);
    };
    return coherent_nodes(a, layout) +
           1.0 * std::ranges::count_if(sample_indices(layout.nodes, threshold::small_sample),
                                       is_coupled);
  };
  return evidence(by_component) > threshold::by_component_margin * evidence(by_node) ? by_component
                                                                                     : by_node;
}

UnknownLayout layout_from_values(const CsrView& a, std::int64_t whole_rows) {
  const Buffer<Index> sample = sample_indices(a.rows, threshold::small_sample);
  UnknownLayout best{a.rows};
  auto most = static_cast<std::ptrdiff_t>(threshold::cancelling_share * count_of(sample));
  for (int components = 2; components <= threshold::most_detected_components; ++components) {
    for (const bool by_component : {false, true}) {
      if (whole_rows % components != 0 || (by_component && a.rows != whole_rows)) continue;
      const UnknownLayout layout{a.rows / components, components, by_component};
      const auto count = std::ranges::count_if(
          sample, [&](Index row) { return cancels_by_component(a, row, layout); });
      // On a regular grid, pairs of nodes may cancel as well as single ones.
      const bool groups_nodes = best.components > 1 && components % best.components == 0;
      if (count < std::max<std::ptrdiff_t>(most, 1) + (groups_nodes ? 1 : 0)) continue;
      most = count;
      best = layout;
    }
  }
  return best;
}

bool has_cancelling_pairs(const CsrView& a) {
  constexpr Index longest_row = 256;
  const auto has_pair = [&](Index row) {
    const double diagonal = std::abs(a.at(row, row));
    const Offset end = a.start[row] + std::min(a.length(row), longest_row);
    for (Offset k = a.start[row]; k < end; ++k) {
      for (Offset l = k + 1;
           l < end && std::abs(a.value[k]) > threshold::cancelling_pair_size * diagonal; ++l) {
        const bool off_diagonal = a.column[k] != row && a.column[l] != row;
        if (off_diagonal &&
            std::abs(a.value[k] + a.value[l]) < threshold::cancelling_pair_sum * diagonal)
          return true;
      }
    }
    return false;
  };
  return sampled_share(a.rows, threshold::small_sample / 4, has_pair) > 0.5;
}

}  // namespace acmg
