#pragma once

#include <array>

#include "tools/fem/shape.hpp"

namespace acmg::fem {

/// A function's value and gradient at a point.
struct Slope {
  double value = 0;
  Point gradient;
};

/// The Hsieh-Clough-Tocher triangle in the x-y plane: C1, and cubic on each of the three parts
/// around its centroid. Its unknowns are u, du/dx and du/dy at each vertex, and then the derivative
/// along normals[k] at the middle of the edge from vertex k to the next.
class CloughTocher {
 public:
  static constexpr int size = 12;
  template <class T>
  using PerUnknown = std::array<T, size>;

  CloughTocher(const std::array<Point, 3>& vertices, const std::array<Point, 3>& normals);

  /// The basis functions at a point of the triangle.
  [[nodiscard]] PerUnknown<Slope> basis_at(const Point& p) const;

  [[nodiscard]] PerUnknown<double> integrals() const;

  /// The bending energy of a plate of unit rigidity.
  [[nodiscard]] PerUnknown<PerUnknown<double>> stiffness(double poisson) const;

 private:
  /// A cubic in Bernstein's form on a part: [i][j] multiplies l0^i l1^j l2^(3 - i - j), where l0
  /// and l1 belong to the ends of the part's outer edge and l2 to the centroid.
  using Ordinates = std::array<std::array<double, 4>, 4>;
  using Barycentric = std::array<double, 3>;

  [[nodiscard]] std::array<Ordinates, 3> ordinates_of(const PerUnknown<double>& unknowns,
                                                      const std::array<Point, 3>& normals) const;

  /// How the barycentric coordinates of a part change over a step.
  [[nodiscard]] Barycentric change(int part, const Point& step) const;
  [[nodiscard]] double area() const;

  std::array<Point, 3> vertices_;
  Point centroid_;
  PerUnknown<std::array<Ordinates, 3>> basis_{};
};

}  // namespace acmg::fem
