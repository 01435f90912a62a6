#pragma once

#include <span>
#include <vector>

#include "mesh/quadrature.hpp"

namespace acmg {

inline constexpr int most_element_nodes = 27;

/// An element's nodal basis at the points of a quadrature rule, on the reference shape.
struct TabulatedBasis {
  const ReferenceShape* shape;
  int nodes;
  int gauss_points;
  std::vector<QuadraturePoint> rule;
  std::vector<double> values;    ///< [points][nodes]
  std::vector<Point> gradients;  ///< [points][nodes]

  [[nodiscard]] bool is_for(const ReferenceShape& of, int node_count, int points) const {
    return shape == &of && nodes == node_count && gauss_points == points;
  }
};

/// The basis of one isoparametric element at its quadrature points, in space. On a line or surface
/// embedded in more dimensions the gradients are tangential.
class ElementValues {
 public:
  /// The nodes are in Gmsh's order, and `gauss_points` is the count along each axis. Returns false
  /// for a degenerate element.
  template <class Position>
  bool evaluate(const ReferenceShape& shape, int gauss_points, Indices nodes,
                const Position& position) {
    const int count = count_of(nodes);
    if (basis_ == nullptr || !basis_->is_for(shape, count, gauss_points))
      choose_basis(shape, count, gauss_points);
    for (int i = 0; i < count; ++i) nodes_[i] = position(nodes[i]);
    return map_points();
  }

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
  void choose_basis(const ReferenceShape& shape, int nodes, int gauss_points);
  bool map_points();

  /// Fills in the gradients at point q, and returns the ratio of real to reference volume there.
  double map_gradients(int q, int dimension);

  std::vector<TabulatedBasis> bases_;  ///< all that have been asked for
  const TabulatedBasis* basis_ = nullptr;
  bool affine_ = false;
  std::vector<Point> nodes_;
  std::vector<Point> points_;
  std::vector<double> weights_;
  std::vector<Point> gradients_;
};

}  // namespace acmg
