#include "composite/recovered/vertex_order.hpp"

#include <numeric>
#include <set>

namespace acmg::composite {

VertexOrder::LinearBasis VertexOrder::linear_basis(std::span<const Point> corners, int dimension) {
  const Point centre = mean_of(corners, std::identity());
  const auto product = [](const auto& a, const auto& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  LinearBasis basis{};
  for (int axis = 0; axis < dimension; ++axis) {
    auto& own = basis[axis];
    for (int k = 0; k < count_of(corners); ++k) own[k] = (corners[k] - centre)[axis];
    for (int done = 0; done < axis; ++done) {
      const double along = product(own, basis[done]);
      for (int k = 0; k < most_corners; ++k) own[k] -= along * basis[done][k];
    }
    const double length = std::sqrt(product(own, own));
    for (double& value : own) value /= length;
  }
  return basis;
}

std::vector<VertexOrder::Order> VertexOrder::distinct_orders(const ReferenceShape& shape) {
  Order order{};
  std::iota(order.begin(), order.end(), 0);
  // A symmetry takes any corner to the first, except for a pyramid's apex.
  const int settled = shape.shape == CellShape::pyramid ? 0 : 1;
  std::set<std::array<int, 6>> seen;
  std::vector<Order> orders;
  do {
    std::array<int, 6> facets{};
    for (int k = 0; k < count_of(shape.facets); ++k) {
      for (const int corner : shape.facets[k]) facets[k] |= 1 << order[corner];
    }
    std::ranges::sort(facets);
    if (seen.insert(facets).second) orders.push_back(order);
  } while (std::next_permutation(order.begin() + settled, order.begin() + shape.vertex_count()));
  return orders;
}

void VertexOrder::arrange(const ReferenceShape& shape, std::span<const Point> points,
                          std::span<Index> corners) {
  const int count = count_of(corners);
  if (count == shape.dimension + 1) {
    std::ranges::sort(corners);
    return;
  }
  Orders& orders = by_corners_[count];
  if (orders.distinct.empty())
    orders = {distinct_orders(shape), linear_basis(shape.vertices, shape.dimension)};

  std::array<Point, most_corners> own;
  for (int k = 0; k < count; ++k) own[k] = points[corners[k]];
  const LinearBasis basis = linear_basis(std::span(own).first(count), shape.dimension);
  // 1 for an affine image.
  const auto likeness = [&](const Order& order) {
    double sum = 0;
    for (int ab = 0; ab < 9; ++ab) {
      double product = 0;
      for (int k = 0; k < count; ++k)
        product += orders.reference[ab / 3][k] * basis[ab % 3][order[k]];
      sum += product * product;
    }
    return sum / shape.dimension;
  };
  // A flat pyramid on a warped base looks alike in several orders, and codes keep to one.
  constexpr double head_start = 0.05;
  const double plainly_right = count == most_corners ? 0.9 : 1;
  if (double best = likeness(orders.distinct[orders.last]) + head_start; best < plainly_right) {
    for (std::size_t k = 0; k < orders.distinct.size(); ++k) {
      const double tried = likeness(orders.distinct[k]);
      if (tried > best) orders.last = k;
      best = std::max(best, tried);
    }
  }
  std::array<Index, most_corners> given{};
  std::ranges::copy(corners, given.begin());
  for (int k = 0; k < count; ++k) corners[k] = given[orders.distinct[orders.last][k]];
}

}  // namespace acmg::composite
