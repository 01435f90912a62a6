#pragma once

#include <array>
#include <span>
#include <vector>

#include "tools/fem/quadrature.hpp"

namespace acmg::fem {

inline constexpr int most_element_nodes = 27;

/// An element's nodal basis at the points of a quadrature rule, on the reference shape.
struct TabulatedBasis {
  std::vector<QuadraturePoint> rule;
  std::vector<double> values;    ///< [points][nodes]
  std::vector<Point> gradients;  ///< [points][nodes]
};

/// The basis of one isoparametric element at its quadrature points, in space. On a line or surface
/// embedded in more dimensions the gradients are tangential.
class ElementValues {
 public:
  /// `gauss_points` is the count along each axis; 0 takes enough for four-digit error tables.
  void evaluate(const Mesh& mesh, Index element, int gauss_points);

  [[nodiscard]] int nodes() const { return count_of(nodes_); }
  [[nodiscard]] int points() const { return count_of(weights_); }
  [[nodiscard]] const Point& node(int i) const { return nodes_[i]; }
  [[nodiscard]] const Point& point(int q) const { return points_[q]; }
  [[nodiscard]] double weight(int q) const { return weights_[q]; }

  /// Whether the gradients are the same at every point, as on a linear simplex.
  [[nodiscard]] bool affine() const { return affine_; }

  [[nodiscard]] ConstVector values(int q) const {
    return ConstVector(basis_->values).subspan(q * nodes_.size(), nodes_.size());
  }
  [[nodiscard]] std::span<const Point> gradients(int q) const {
    return std::span(gradients_).subspan(affine_ ? 0 : q * nodes_.size(), nodes_.size());
  }

 private:
  /// Fills in the gradients at point q, and returns the ratio of real to reference volume there.
  double map_gradients(int q, int dimension);

  std::array<TabulatedBasis, most_element_nodes + 1> basis_by_node_count_;
  const TabulatedBasis* basis_ = nullptr;
  bool affine_ = false;
  std::vector<Point> nodes_;
  std::vector<Point> points_;
  std::vector<double> weights_;
  std::vector<Point> gradients_;
};

}  // namespace acmg::fem
