#include "mesh/element_values.hpp"

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>

namespace acmg {
namespace {

/// x^i y^j (1 - z)^k. Pyramids need negative k (Bergot, Cohen and Durufle's rational spaces).
struct Monomial {
  int i;
  int j;
  int k;

  [[nodiscard]] double value(const Point& p) const {
    // x and y vanish at a pyramid's apex faster than the denominator.
    if (k < 0 && p.z == 1) return 0;
    return std::pow(p.x, i) * std::pow(p.y, j) * std::pow(1 - p.z, k);
  }
  [[nodiscard]] Point gradient(const Point& p) const {
    return {i == 0 ? 0 : i * Monomial{i - 1, j, k}.value(p),
            j == 0 ? 0 : j * Monomial{i, j - 1, k}.value(p),
            k == 0 ? 0 : -k * Monomial{i, j, k - 1}.value(p)};
  }
};

std::vector<Monomial> spanning_monomials(const ReferenceShape& shape, int nodes) {
  const int order = nodes == shape.vertex_count() ? 1 : 2;
  const bool serendipity = nodes == shape.vertex_count() + shape.edges;
  const auto highest = [&](int axis) { return axis < shape.dimension ? order : 0; };
  std::vector<Monomial> monomials;
  for (int k = 0; k <= highest(2); ++k) {
    for (int j = 0; j <= highest(1); ++j) {
      for (int i = 0; i <= highest(0); ++i) {
        const int planar = shape.collapsed_y ? i + j : std::max(i, j);
        const int degree = shape.collapsed_z ? planar + k : std::max(planar, k);
        const bool doubly_quadratic = (i == 2 && j == 2) || (planar == 2 && k == 2);
        if (degree > order || (serendipity && doubly_quadratic)) continue;
        monomials.push_back({i, j, shape.shape == CellShape::pyramid ? k - std::min(i, j) : k});
      }
    }
  }
  return monomials;
}

/// Column n holds the coefficients of the function that is 1 at node n and 0 at the others.
Eigen::MatrixXd nodal_coefficients(const ReferenceShape& shape,
                                   const std::vector<Monomial>& monomials) {
  const int nodes = count_of(monomials);
  Eigen::MatrixXd vandermonde(nodes, nodes);
  for (int node = 0; node < nodes; ++node) {
    const int further = node - shape.vertex_count();
    const Point p = further < 0 ? shape.vertices[node] : shape.at(shape.midpoints[further]);
    for (int m = 0; m < nodes; ++m) vandermonde(node, m) = monomials[m].value(p);
  }
  return vandermonde.inverse();
}

TabulatedBasis tabulate_basis(const ReferenceShape& shape, int nodes, int gauss_points) {
  const std::vector<Monomial> monomials = spanning_monomials(shape, nodes);
  const Eigen::MatrixXd coefficients = nodal_coefficients(shape, monomials);
  TabulatedBasis basis{&shape, nodes, gauss_points, gauss_rule(shape.shape, gauss_points), {}, {}};
  basis.values.resize(basis.rule.size() * nodes);
  basis.gradients.resize(basis.values.size());
  for (int q = 0; q < count_of(basis.rule); ++q) {
    for (int m = 0; m < nodes; ++m) {
      const double value = monomials[m].value(basis.rule[q].at);
      const Point gradient = monomials[m].gradient(basis.rule[q].at);
      for (int node = 0; node < nodes; ++node) {
        basis.values[q * nodes + node] += coefficients(m, node) * value;
        basis.gradients[q * nodes + node] += coefficients(m, node) * gradient;
      }
    }
  }
  return basis;
}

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

void ElementValues::choose_basis(const ReferenceShape& shape, int nodes, int gauss_points) {
  basis_ = nullptr;
  const auto known = std::ranges::find_if(bases_, [&](const TabulatedBasis& basis) {
    return basis.is_for(shape, nodes, gauss_points);
  });
  const TabulatedBasis& basis =
      known != bases_.end() ? *known
                            : bases_.emplace_back(tabulate_basis(shape, nodes, gauss_points));
  affine_ = nodes == shape.dimension + 1;
  nodes_.resize(nodes);
  points_.resize(basis.rule.size());
  weights_.resize(basis.rule.size());
  gradients_.resize(basis.gradients.size());
  basis_ = &basis;
}

bool ElementValues::map_points() {
  const int count = nodes();
  bool is_sound = true;
  double volume = 0;
  for (int q = 0; q < points(); ++q) {
    if (q == 0 || !affine_) volume = map_gradients(q, basis_->shape->dimension);
    is_sound = is_sound && std::isnormal(volume);
    weights_[q] = volume * basis_->rule[q].weight;
    Point position;
    for (int i = 0; i < count; ++i) position += values(q)[i] * nodes_[i];
    points_[q] = position;
  }
  return is_sound;
}

double ElementValues::map_gradients(int q, int dimension) {
  const Point* reference = &basis_->gradients[q * nodes_.size()];
  Tensor tangents;
  if (affine_ && dimension > 1) {
    // The reference coordinates are the shape functions of all nodes but the first.
    const auto edge = [&](int i) { return i <= dimension ? nodes_[i] - nodes_[0] : Point{}; };
    const auto [dual, volume] = dual_frame({edge(1), edge(2), edge(3)}, dimension);
    const Point last = dimension == 3 ? dual.z : Point{};
    const std::array all{-1 * (dual.x + dual.y + last), dual.x, dual.y, last};
    for (int i = 0; i <= dimension; ++i) gradients_[i] = all[i];
    return volume;
  }
  for (int i = 1; i < nodes(); ++i)
    tangents = tangents + outer(reference[i], nodes_[i] - nodes_[0]);
  const auto [dual, volume] = dual_frame(tangents, dimension);
  for (int i = 0; i < nodes(); ++i) {
    const Point& g = reference[i];
    gradients_[q * nodes() + i] = g.x * dual.x + g.y * dual.y + g.z * dual.z;
  }
  return volume;
}

}  // namespace acmg
