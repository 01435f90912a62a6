// With gradients g at an element's corners, w = sum over j < k of
//   (g_j - g_k) . (x_k - x_j) / 2  phi_j phi_k
// is u minus its interpolant for any quadratic u. On a simplex these are the edge bubbles.
#pragma once

#include "composite/recovered/element_sums.hpp"
#include "composite/recovered/gradient_recovery.hpp"

namespace acmg::composite {

/// Says which pairs of nodes have a bubble. A pair must have one in all of its elements or in none:
/// then the function stays continuous, and the error that remains is mostly local.
struct BubbleMask {
  Buffer<char> no_gradient;  ///< [nodes]; like the next, empty if there is no such node
  Buffer<char> unexplained;  ///< [nodes]: a corner of an element that was left out

  [[nodiscard]] bool allows(Index node, Index other) const {
    return no_gradient.empty() || (no_gradient[node] == 0 && no_gradient[other] == 0 &&
                                   (unexplained[node] == 0 || unexplained[other] == 0));
  }
};

/// A sum of products phi_j phi_k on one element or facet.
class Bubbles {
 public:
  struct Value {
    double value = 0;
    Point gradient;
  };

  /// amplitude(j, k) is asked for k < j.
  template <class Amplitude>
  void assign(int corners, const Amplitude& amplitude) {
    for (int j = 0; j < corners; ++j) {
      amplitude_[j][j] = 0;
      for (int k = 0; k < j; ++k) amplitude_[j][k] = amplitude_[k][j] = amplitude(j, k);
    }
  }

  [[nodiscard]] Value at(const ElementValues& element, int q) const {
    const ConstVector phi = element.values(q);
    const std::span<const Point> gradient = element.gradients(q);
    Value sum;
    for (int j = 0; j < element.nodes(); ++j) {
      double height = 0;
      for (int k = 0; k < element.nodes(); ++k) height += amplitude_[j][k] * phi[k];
      sum.value += height * phi[j] / 2;
      sum.gradient += height * gradient[j];
    }
    return sum;
  }

  /// Without the shape functions' own second derivatives.
  [[nodiscard]] double laplacian(const ElementValues& element, int q) const {
    const std::span<const Point> gradient = element.gradients(q);
    double sum = 0;
    for (int j = 0; j < element.nodes(); ++j) {
      for (int k = 0; k < j; ++k) sum += 2 * amplitude_[j][k] * dot(gradient[j], gradient[k]);
    }
    return sum;
  }

 private:
  std::array<CornerValues, most_corners> amplitude_;
};

/// One component of a field on an element or facet.
struct CornerField {
  CornerValues values;
  Bubbles bubbles;

  /// gradient(k) is that at corner k; see Field for `trust`.
  template <class Gradient>
  void set_bubbles(const ElementMesh& mesh, Indices corners, const BubbleMask& mask,
                   const Gradient& gradient, ConstVector trust = {}) {
    bubbles.assign(count_of(corners), [&](int j, int k) {
      if (!mask.allows(mesh.node_of[corners[j]], mesh.node_of[corners[k]])) return 0.0;
      const double scale = trust.empty() ? 0.5 : std::min(trust[corners[j]], trust[corners[k]]) / 2;
      return scale *
             dot(gradient(j) - gradient(k), mesh.points[corners[k]] - mesh.points[corners[j]]);
    });
  }

  void assign(const ElementMesh& mesh, Indices corners, const BubbleMask& mask, const Field& field,
              int component) {
    const auto slot = [&](int k) { return corners[k] * field.components + component; };
    for (int k = 0; k < count_of(corners); ++k) values[k] = field.values[slot(k)];
    set_bubbles(
        mesh, corners, mask, [&](int k) { return field.gradients[slot(k)]; }, field.trust);
  }

  [[nodiscard]] double interpolant(const ElementValues& element, int q) const {
    double sum = 0;
    for (int k = 0; k < element.nodes(); ++k) sum += element.values(q)[k] * values[k];
    return sum;
  }
};

}  // namespace acmg::composite
