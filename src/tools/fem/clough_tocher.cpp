#include "tools/fem/clough_tocher.hpp"

#include <algorithm>

namespace acmg::fem {
namespace {

constexpr Point along_x{1, 0, 0};
constexpr Point along_y{0, 1, 0};

int after(int k) {
  return (k + 1) % 3;
}
int before(int k) {
  return (k + 2) % 3;
}

/// De Casteljau's algorithm with an argument for each step. Three times one point gives the value;
/// a direction in place of a point differentiates, up to a factor of 3, and a second one of 6.
double blossom(std::array<std::array<double, 4>, 4> b,
               const std::array<std::array<double, 3>, 3>& arguments) {
  for (int degree = 2; degree >= 0; --degree) {
    const std::array<double, 3>& l = arguments[degree];
    for (int i = 0; i <= degree; ++i) {
      for (int j = 0; i + j <= degree; ++j) {
        b[i][j] = l[0] * b[i + 1][j] + l[1] * b[i][j + 1] + l[2] * b[i][j];
      }
    }
  }
  return b[0][0];
}

}  // namespace

CloughTocher::CloughTocher(const std::array<Point, 3>& vertices,
                           const std::array<Point, 3>& normals)
    : vertices_(vertices), centroid_((vertices[0] + vertices[1] + vertices[2]) / 3) {
  for (int k = 0; k < size; ++k) {
    PerUnknown<double> unit{};
    unit[k] = 1;
    basis_[k] = ordinates_of(unit, normals);
  }
}

std::array<CloughTocher::Ordinates, 3> CloughTocher::ordinates_of(
    const PerUnknown<double>& unknowns, const std::array<Point, 3>& normals) const {
  const auto tangent_plane = [&](int vertex, const Point& towards) {
    const Point gradient{unknowns[3 * vertex + 1], unknowns[3 * vertex + 2], 0};
    return unknowns[3 * vertex] + dot(gradient, towards - vertices_[vertex]) / 3;
  };
  std::array<Ordinates, 3> parts{};
  for (int k = 0; k < 3; ++k) {
    const Point& from = vertices_[k];
    const Point& to = vertices_[after(k)];
    Ordinates& b = parts[k];
    b[3][0] = tangent_plane(k, from);
    b[2][1] = tangent_plane(k, to);
    b[2][0] = tangent_plane(k, centroid_);
    b[0][3] = tangent_plane(after(k), to);
    b[1][2] = tangent_plane(after(k), from);
    b[0][2] = tangent_plane(after(k), centroid_);

    // The middle ordinate gives the right derivative from the edge's midpoint to the centroid.
    const Point edge = to - from;
    const double along_edge = 0.75 * (b[0][3] + b[1][2] - b[2][1] - b[3][0]);
    const Point gradient = unknowns[9 + k] * normals[k] + along_edge / dot(edge, edge) * edge;
    const double inward = dot(gradient, centroid_ - (from + to) / 2);
    const double at_ends = b[2][0] + b[0][2] - (b[3][0] + b[2][1] + b[1][2] + b[0][3]) / 2;
    b[1][1] = (b[2][1] + b[1][2] - at_ends) / 2 + 2 * inward / 3;
  }
  // The rest follow from continuity of the gradient across the inner edges.
  double middle = 0;
  for (int k = 0; k < 3; ++k) {
    const double on_spoke = (parts[k][2][0] + parts[k][1][1] + parts[before(k)][1][1]) / 3;
    parts[k][1][0] = parts[before(k)][0][1] = on_spoke;
    middle += on_spoke / 3;
  }
  for (Ordinates& b : parts) b[0][0] = middle;
  return parts;
}

CloughTocher::Barycentric CloughTocher::change(int part, const Point& step) const {
  const Point first = vertices_[part] - centroid_;
  const Point second = vertices_[after(part)] - centroid_;
  const double l0 = cross(step, second).z / cross(first, second).z;
  const double l1 = cross(first, step).z / cross(first, second).z;
  return {l0, l1, -l0 - l1};
}

double CloughTocher::area() const {
  return std::abs(cross(vertices_[1] - vertices_[0], vertices_[2] - vertices_[0]).z) / 2;
}

CloughTocher::PerUnknown<Slope> CloughTocher::basis_at(const Point& p) const {
  const auto depth = [&](int k) {
    const Barycentric l = change(k, p - centroid_);
    return std::min(l[0], l[1]);
  };
  const int part = std::ranges::max(std::array{0, 1, 2}, {}, depth);
  Barycentric at = change(part, p - centroid_);
  at[2] += 1;
  PerUnknown<Slope> slopes;
  for (int k = 0; k < size; ++k) {
    const Ordinates& b = basis_[k][part];
    const auto derivative = [&](const Point& d) {
      return 3 * blossom(b, {at, at, change(part, d)});
    };
    slopes[k] = {blossom(b, {at, at, at}), {derivative(along_x), derivative(along_y), 0}};
  }
  return slopes;
}

CloughTocher::PerUnknown<double> CloughTocher::integrals() const {
  // Each of a part's ten Bernstein polynomials has the same integral.
  const double weight = area() / 30;
  PerUnknown<double> sums{};
  for (int k = 0; k < size; ++k) {
    for (const Ordinates& b : basis_[k]) {
      for (const auto& row : b) sums[k] += weight * (row[0] + row[1] + row[2] + row[3]);
    }
  }
  return sums;
}

CloughTocher::PerUnknown<CloughTocher::PerUnknown<double>> CloughTocher::stiffness(
    double poisson) const {
  // Curvatures are linear on a part, so the midpoints of its edges integrate their products.
  constexpr std::array<Barycentric, 3> midpoints{{{0.5, 0.5, 0}, {0, 0.5, 0.5}, {0.5, 0, 0.5}}};
  const double weight = area() / 9;
  PerUnknown<PerUnknown<double>> matrix{};
  for (int part = 0; part < 3; ++part) {
    const Barycentric x = change(part, along_x);
    const Barycentric y = change(part, along_y);
    for (const Barycentric& at : midpoints) {
      PerUnknown<double> xx, yy, xy;
      for (int k = 0; k < size; ++k) {
        xx[k] = 6 * blossom(basis_[k][part], {at, x, x});
        yy[k] = 6 * blossom(basis_[k][part], {at, y, y});
        xy[k] = 6 * blossom(basis_[k][part], {at, x, y});
      }
      for (int i = 0; i < size; ++i) {
        for (int j = 0; j <= i; ++j) {
          const double laplacians = (xx[i] + yy[i]) * (xx[j] + yy[j]);
          const double hessians = xx[i] * xx[j] + yy[i] * yy[j] + 2 * xy[i] * xy[j];
          matrix[i][j] += weight * (poisson * laplacians + (1 - poisson) * hessians);
          matrix[j][i] = matrix[i][j];
        }
      }
    }
  }
  return matrix;
}

}  // namespace acmg::fem
