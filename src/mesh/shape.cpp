#include "mesh/shape.hpp"

#include <algorithm>
#include <array>
#include <numbers>

namespace acmg {
namespace {

/// The sum of the principal minors of this order of the nodes' covariance. An affine map scales it
/// as it does the square of the measure.
double spread(const Table& coordinates, Indices nodes, int order) {
  const Point mean = mean_position(coordinates, nodes);
  Tensor covariance;
  for (const Index node : nodes) {
    const Point offset = point_of(coordinates, node) - mean;
    covariance = covariance + outer((1.0 / count_of(nodes)) * offset, offset);
  }
  const auto& [x, y, z] = covariance;
  if (order == 1) return x.x + y.y + z.z;
  return order == 2 ? cross(y, z).x + cross(z, x).y + cross(x, y).z : determinant(covariance);
}

}  // namespace

std::span<const ReferenceShape> reference_shapes() {
  using std::numbers::sqrt2, std::numbers::sqrt3;
  // clang-format off
  static const std::array<ReferenceShape, 7> shapes{{
      {CellShape::line, 1, false, false, 1, 1.0 / 4, 2,
       {{0}, {1}},
       {{0}, {1}},
       1, {{0, 1}}},
      {CellShape::triangle, 2, true, false, sqrt3 / 4, 1.0 / 36, 6,
       {{0, 0}, {1, 0}, {0, 1}},
       {{0, 1}, {1, 2}, {2, 0}},
       3, {{0, 1}, {1, 2}, {2, 0}}},
      {CellShape::quadrilateral, 2, false, false, 1, 1.0 / 16, 4,
       {{0, 0}, {1, 0}, {1, 1}, {0, 1}},
       {{0, 1}, {1, 2}, {2, 3}, {3, 0}},
       4, {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 2}}},
      {CellShape::tetrahedron, 3, true, true, sqrt2 / 12, 1.0 / 512, 24,
       {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
       {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}},
       6, {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}}},
      {CellShape::hexahedron, 3, false, false, 1, 1.0 / 64, 8,
       {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
       {{0, 3, 2, 1}, {0, 1, 5, 4}, {0, 4, 7, 3}, {1, 2, 6, 5}, {2, 3, 7, 6}, {4, 5, 6, 7}},
       12, {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 5}, {2, 3}, {2, 6}, {3, 7}, {4, 5}, {4, 7}, {5, 6},
            {6, 7}, {0, 2}, {0, 5}, {0, 7}, {1, 6}, {2, 7}, {4, 6}, {0, 6}}},
      {CellShape::prism, 3, true, false, sqrt3 / 4, 1.0 / 144, 12,
       {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}},
       {{0, 2, 1}, {3, 4, 5}, {0, 1, 4, 3}, {0, 3, 5, 2}, {1, 2, 5, 4}},
       9, {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 4}, {2, 5}, {3, 4}, {3, 5}, {4, 5}, {0, 4}, {0, 5},
           {1, 5}}},
      {CellShape::pyramid, 3, false, true, sqrt2 / 6, 2.0 / 625, 0,
       {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}},
       {{0, 1, 4}, {3, 0, 4}, {1, 2, 4}, {2, 3, 4}, {0, 3, 2, 1}},
       8, {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 4}, {2, 3}, {2, 4}, {3, 4}, {0, 2}}},
  }};
  // clang-format on
  return shapes;
}

int ReferenceShape::node_at(Midpoint midpoint) const {
  if (midpoint.first == midpoint.second) return midpoint.first;
  const auto found =
      std::ranges::find_if(midpoints, [&](Midpoint other) { return at(other) == at(midpoint); });
  return vertex_count() + static_cast<int>(found - midpoints.begin());
}

std::vector<int> ReferenceShape::vertices_around(Midpoint midpoint) const {
  std::vector<int> around;
  for (int a = 0; a < vertex_count(); ++a) {
    for (int b = 0; b < a; ++b) {
      if (at({a, b}) == at(midpoint)) around.insert(around.end(), {a, b});
    }
  }
  return around;
}

const ReferenceShape* find_shape(int dimension, Index nodes, int order) {
  for (const ReferenceShape& shape : reference_shapes()) {
    const Index further = nodes - shape.vertex_count();
    const bool second_order = further == shape.edges || further == count_of(shape.midpoints);
    if (shape.dimension == dimension && (further == 0 || (second_order && order > 1)))
      return &shape;
  }
  return nullptr;
}

double measure(const Table& coordinates, Indices nodes, int dimension) {
  if (dimension == 0) return 1;
  const ReferenceShape* shape = find_shape(dimension, count_of(nodes), 1);
  if (shape == nullptr) shape = find_shape(dimension, 1 << dimension);  // a box stands in
  if (coordinates.empty()) return shape->regular_size;
  const double squared_scale = spread(coordinates, nodes, dimension) / shape->regular_spread;
  return shape->regular_size * std::sqrt(std::max(squared_scale, 0.0));
}

}  // namespace acmg
