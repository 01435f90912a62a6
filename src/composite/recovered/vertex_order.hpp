#pragma once

#include <array>
#include <vector>

#include "composite/recovered/element_mesh.hpp"

namespace acmg::composite {

/// Codes list an element's vertices in many orders. The right one is that in which the element is
/// nearest to an affine image of its reference shape.
class VertexOrder {
 public:
  /// Puts the corners in Gmsh's order.
  void arrange(const ReferenceShape& shape, std::span<const Point> points,
               std::span<Index> corners);

  /// Each element first tries the order of the one before. The next one tries its given order.
  void forget_last() {
    for (Orders& orders : by_corners_) orders.last = 0;
  }

 private:
  using Order = std::array<std::uint8_t, most_corners>;
  /// An orthonormal basis of the linear functions with mean 0, by their values at the corners.
  using LinearBasis = std::array<std::array<double, most_corners>, 3>;

  struct Orders {
    std::vector<Order> distinct;  ///< up to the shape's symmetries
    LinearBasis reference{};
    std::size_t last = 0;
  };

  static LinearBasis linear_basis(std::span<const Point> corners, int dimension);
  static std::vector<Order> distinct_orders(const ReferenceShape& shape);

  std::array<Orders, most_corners + 1> by_corners_;
};

}  // namespace acmg::composite
