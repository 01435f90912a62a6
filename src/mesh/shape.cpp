#include "mesh/shape.hpp"

#include <algorithm>
#include <array>
#include <numbers>

#include "mesh/point.hpp"

namespace acmg {
namespace {

/// A regular element with edges of length 1.
struct RegularElement {
  int dimension;
  Index nodes;
  double measure;
  double spread;  ///< the determinant of the covariance of its nodes
};

/// The first of each dimension stands in for elements that are not listed.
constexpr std::array<RegularElement, 7> regular_elements{{
    {1, 2, 1, 1.0 / 4},
    {2, 4, 1, 1.0 / 16},
    {2, 3, std::numbers::sqrt3 / 4, 1.0 / 36},
    {3, 8, 1, 1.0 / 64},
    {3, 4, std::numbers::sqrt2 / 12, 1.0 / 512},
    {3, 5, std::numbers::sqrt2 / 6, 2.0 / 625},
    {3, 6, std::numbers::sqrt3 / 4, 1.0 / 144},
}};

const RegularElement& regular_element(Index nodes, int dimension) {
  const RegularElement* first =
      std::ranges::find(regular_elements, dimension, &RegularElement::dimension);
  const auto* exact = std::ranges::find_if(regular_elements, [=](const RegularElement& element) {
    return element.dimension == dimension && element.nodes == nodes;
  });
  return exact != regular_elements.end() ? *exact : *first;
}

/// The sum of the principal minors of this order of the nodes' covariance. An affine map scales it
/// as it does the square of the measure.
double spread(const Table& coordinates, Indices nodes, int order) {
  const double share = 1.0 / count_of(nodes);
  Point mean;
  for (const Index node : nodes) mean = mean + share * point_of(coordinates, node);
  Point x;
  Point y;
  Point z;
  for (const Index node : nodes) {
    const Point offset = point_of(coordinates, node) - mean;
    x = x + share * offset.x * offset;
    y = y + share * offset.y * offset;
    z = z + share * offset.z * offset;
  }
  if (order == 1) return x.x + y.y + z.z;
  if (order == 2) return cross(y, z).x + cross(z, x).y + cross(x, y).z;
  return dot(x, cross(y, z));
}

}  // namespace

double skew(const Extent& shape, int dimension) {
  using std::numbers::pi;
  if (dimension == 1 || !(shape.surface > 0)) return 1;
  if (dimension == 3) return shape.volume * 6 * std::sqrt(pi / shape.surface) / shape.surface;
  const double sides = std::max(shape.sides, 3);
  return shape.volume * 4 * sides * std::tan(pi / sides) / (shape.surface * shape.surface);
}

double measure(const Table& coordinates, Indices nodes, int dimension) {
  if (dimension == 0) return 1;
  const RegularElement& regular = regular_element(count_of(nodes), dimension);
  if (coordinates.empty()) return regular.measure;
  const double squared_scale = spread(coordinates, nodes, dimension) / regular.spread;
  return regular.measure * std::sqrt(std::max(squared_scale, 0.0));
}

}  // namespace acmg
