// Automatic differentiation, so that a problem states its solution and its source is derived.
#pragma once

#include <cmath>

#include "tools/fem/shape.hpp"

namespace acmg::gallery {

/// A function's value and first two derivatives at a point.
struct Jet {
  double value = 0;
  Point gradient;
  fem::Tensor hessian;

  Jet(double constant = 0) : value(constant) {}  // NOLINT(google-explicit-constructor)
  Jet(double v, const Point& g, const fem::Tensor& h) : value(v), gradient(g), hessian(h) {}

  /// f of this function, given f, f' and f'' at its value.
  [[nodiscard]] Jet through(double f, double slope, double curvature) const {
    return {f, slope * gradient, slope * hessian + curvature * fem::outer(gradient, gradient)};
  }
};

inline Jet operator+(const Jet& a, const Jet& b) {
  return {a.value + b.value, a.gradient + b.gradient, a.hessian + b.hessian};
}
inline Jet operator*(double factor, const Jet& a) {
  return {factor * a.value, factor * a.gradient, factor * a.hessian};
}
inline Jet operator-(const Jet& a) {
  return -1.0 * a;
}
inline Jet operator-(const Jet& a, const Jet& b) {
  return a + -b;
}
inline Jet operator*(const Jet& a, const Jet& b) {
  return {a.value * b.value, a.value * b.gradient + b.value * a.gradient,
          a.value * b.hessian + b.value * a.hessian +
              (fem::outer(a.gradient, b.gradient) + fem::outer(b.gradient, a.gradient))};
}
inline Jet exp(const Jet& a) {
  const double e = std::exp(a.value);
  return a.through(e, e, e);
}
inline Jet sin(const Jet& a) {
  return a.through(std::sin(a.value), std::cos(a.value), -std::sin(a.value));
}
inline Jet cos(const Jet& a) {
  return a.through(std::cos(a.value), -std::sin(a.value), -std::cos(a.value));
}

/// The coordinates, as functions of position.
struct JetPoint {
  Jet x;
  Jet y;
  Jet z;

  explicit JetPoint(const Point& p)
      : x(p.x, {1, 0, 0}, {}), y(p.y, {0, 1, 0}, {}), z(p.z, {0, 0, 1}, {}) {}
};

/// A symmetric tensor of functions.
struct JetTensor {
  Jet xx = 1;
  Jet yy = 1;
  Jet zz = 1;
  Jet xy = 0;

  [[nodiscard]] fem::Tensor value() const {
    return {{xx.value, xy.value, 0}, {xy.value, yy.value, 0}, {0, 0, zz.value}};
  }
  [[nodiscard]] Point divergence() const {
    return {xx.gradient.x + xy.gradient.y, xy.gradient.x + yy.gradient.y, zz.gradient.z};
  }
};

inline JetTensor isotropic(const Jet& k) {
  return {k, k, k, 0};
}

}  // namespace acmg::gallery
