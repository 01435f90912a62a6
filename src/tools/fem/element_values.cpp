#include "tools/fem/element_values.hpp"

#include <algorithm>

#include "core/error.hpp"

namespace acmg::fem {
namespace {

struct DualFrame {
  Tensor vectors;  ///< the gradients in space of the reference coordinates
  double volume;
};

/// `tangents` holds the derivatives of the position by the reference coordinates.
DualFrame dual_frame(Tensor tangents, int dimension) {
  const auto& [a, b, c] = tangents;
  if (dimension == 1) return {{a / dot(a, a), {}, {}}, norm(a)};
  const Point normal = cross(a, b);
  if (dimension == 2) tangents.z = normal / norm(normal);
  const double determinant = dot(normal, c);
  return {(1 / determinant) * Tensor{cross(b, c), cross(c, a), normal}, std::abs(determinant)};
}

}  // namespace

void ElementValues::evaluate(const Mesh& mesh, Index element, int gauss_points) {
  nodes_.clear();
  for (const Index i : mesh.elements[element]) nodes_.push_back(position(mesh, i));
  affine_ = nodes() == mesh.dimension + 1;

  TabulatedBasis& basis = basis_by_node_count_[nodes()];
  if (basis.rule.empty()) {
    const ReferenceShape& shape = shape_of(mesh, element);
    // Fewer points would leave the element matrix with spurious null vectors.
    const int fewest = nodes() == shape.vertex_count() || shape.shape == Shape::tetrahedron ? 2 : 3;
    const int accurate = mesh.dimension == 3 ? 3 : 4;
    basis = tabulate_basis(shape, nodes(),
                           gauss_points == 0 ? accurate : std::max(gauss_points, fewest));
  }
  basis_ = &basis;
  points_.assign(basis.rule.size(), {});
  weights_.resize(basis.rule.size());
  gradients_.resize(basis.gradients.size());

  double volume = 0;
  for (int q = 0; q < points(); ++q) {
    if (q == 0 || !affine_) volume = map_gradients(q, mesh.dimension);
    if (!std::isnormal(volume)) {
      fail(Fault::mesh, "element {}, at ({:g}, {:g}, {:g}), is degenerate; repair the mesh there",
           element + 1, nodes_[0].x, nodes_[0].y, nodes_[0].z);
    }
    weights_[q] = volume * basis.rule[q].weight;
    for (int i = 0; i < nodes(); ++i) points_[q] += values(q)[i] * nodes_[i];
  }
}

double ElementValues::map_gradients(int q, int dimension) {
  const Point* reference = &basis_->gradients[q * nodes_.size()];
  Tensor tangents;
  for (int i = 1; i < nodes(); ++i)
    tangents = tangents + outer(reference[i], nodes_[i] - nodes_[0]);
  const auto [dual, volume] = dual_frame(tangents, dimension);
  for (int i = 0; i < nodes(); ++i) {
    const Point& g = reference[i];
    gradients_[q * nodes() + i] = g.x * dual.x + g.y * dual.y + g.z * dual.z;
  }
  return volume;
}

}  // namespace acmg::fem
