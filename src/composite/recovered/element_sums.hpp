// Integrals against each vertex's shape function, element by element and with no matrix.
#pragma once

#include "composite/recovered/element_mesh.hpp"
#include "composite/recovered/model.hpp"
#include "core/parallel.hpp"

namespace acmg::composite {

using CornerValues = std::array<double, most_corners>;

/// [channels][corners]. A channel is one unknown's share of one integral.
using CornerSums = std::array<CornerValues, 6>;

/// Returns [vertices][channels]. add(element, workspace, sums) adds an element's share to zeros.
template <class Add>
Buffer<double> sum_over_elements(const ElementMesh& mesh, int channels, const Add& add) {
  const Lists& elements = mesh.elements;
  const std::size_t width = channels;
  Buffer<double> shares(elements.items.size() * width);
  PerThread<ElementValues> workspaces;
  const auto integrate = [&](Index e) {
    if (elements[e].empty()) return;
    CornerSums sums;
    std::fill_n(sums.begin(), channels, CornerValues{});
    add(e, workspaces.local(), sums);
    for (int k = 0; k < count_of(elements[e]); ++k) {
      for (int c = 0; c < channels; ++c) shares[(elements.start[e] + k) * width + c] = sums[c][k];
    }
  };
  parallel_for(elements.size(), integrate, element_grain);
  Buffer<double> totals(mesh.vertices() * width, 0.0);
  const auto gather = [&](Index v) {
    for (const Index e : mesh.stars[v]) {
      const double* share = &shares[(elements.start[e] + mesh.corner_of(e, v)) * width];
      for (int c = 0; c < channels; ++c) totals[v * width + c] += share[c];
    }
  };
  parallel_for(mesh.vertices(), gather, element_grain);
  return totals;
}

/// Adds quadrature point q of stress : grad v + transport v. Only a scalar has `transport`.
inline void add_weak_form(const ElementValues& at, int q, const Gradients& stress, double transport,
                          int components, CornerSums& sums) {
  const std::span<const Point> gradient = at.gradients(q);
  for (int c = 0; c < components; ++c) {
    for (int i = 0; i < at.nodes(); ++i)
      sums[c][i] += at.weight(q) * (dot(stress[c], gradient[i]) + transport * at.values(q)[i]);
  }
}

}  // namespace acmg::composite
