#include "mesh/quadrature.hpp"

#include <boost/math/special_functions/jacobi.hpp>
#include <numbers>

namespace acmg {
namespace {

struct Abscissa {
  double t;
  double weight;
};

/// The Gauss-Jacobi rule on (0, 1) for the weight (1 - t)^power.
std::vector<Abscissa> gauss_jacobi(unsigned points, double power) {
  const auto slope = [&](double x) { return boost::math::jacobi_prime(points, power, 0.0, x); };
  constexpr int newton_steps = 30;
  std::vector<double> roots;
  std::vector<Abscissa> rule;
  for (unsigned k = 0; k < points; ++k) {
    double x = -std::cos(std::numbers::pi * (k + 0.5) / points);
    if (k > 0) x = (x + roots.back()) / 2;
    for (int step = 0; step < newton_steps; ++step) {
      double deflation = 0;
      for (const double root : roots) deflation += 1 / (x - root);
      const double value = boost::math::jacobi(points, power, 0.0, x);
      x -= value / (slope(x) - deflation * value);
    }
    roots.push_back(x);
    rule.push_back({(1 + x) / 2, 1 / ((1 - x * x) * slope(x) * slope(x))});
  }
  return rule;
}

}  // namespace

std::vector<QuadraturePoint> gauss_rule(CellShape shape, int points) {
  const ReferenceShape& reference = reference_shape(shape);
  const auto along = [&](int axis, double power) {
    return axis < reference.dimension ? gauss_jacobi(points, power) : std::vector<Abscissa>{{0, 1}};
  };
  const auto xs = along(0, 0);
  const auto ys = along(1, reference.collapsed_y ? 1 : 0);
  const auto zs = along(2, reference.collapsed_z ? 2 : 0);

  std::vector<QuadraturePoint> rule;
  for (const Abscissa z : zs) {
    const double depth = reference.collapsed_z ? 1 - z.t : 1;
    for (const Abscissa y : ys) {
      const double width = reference.collapsed_y ? depth * (1 - y.t) : depth;
      for (const Abscissa x : xs) {
        rule.push_back({{x.t * width, y.t * depth, z.t}, x.weight * y.weight * z.weight});
      }
    }
  }
  return rule;
}

}  // namespace acmg
