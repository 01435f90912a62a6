#pragma once

#include <algorithm>
#include <array>
#include <limits>

#include "mesh/point.hpp"

namespace acmg::composite {

/// A gradient, or a flux, for each unknown of a node.
using Gradients = std::array<Point, 3>;

/// K, b and c in -div(K grad u) + b . grad u + c u at one point. An elastic solid has Lame's
/// constants too, and then K gives the mean coupling of each displacement to itself.
struct Coefficients {
  /// K is stored as xx, yy, xy, zz, xz, yz: two dimensions use the first three.
  static constexpr int diffusion_at = 0;
  static constexpr int advection_at = 6;
  static constexpr int reaction_at = 9;
  static constexpr int lame_at = 10;  ///< lambda, then mu

  std::array<double, 12> values{};

  [[nodiscard]] Point flux(const Point& gradient) const {
    const auto& k = values;
    return {dot(Point{k[0], k[2], k[4]}, gradient), dot(Point{k[2], k[1], k[5]}, gradient),
            dot(Point{k[4], k[5], k[3]}, gradient)};
  }

  /// The flux of one unknown, or the stress of several.
  [[nodiscard]] Gradients stress(const Gradients& g, int components) const {
    if (components == 1) return {flux(g[0])};
    const double pressure = values[lame_at] * (g[0].x + g[1].y + g[2].z);
    Gradients rows;
    for (int a = 0; a < components; ++a) {
      rows[a] =
          values[lame_at + 1] * (g[a] + Point{g[0][a], g[1][a], g[2][a]}) + pressure * unit_axes[a];
    }
    return rows;
  }

  void set_diffusion_from_lame(int dimension) {
    const double mean = (values[lame_at] + (dimension + 1) * values[lame_at + 1]) / dimension;
    values[0] = values[1] = mean;
    values[3] = dimension == 3 ? mean : 0;
  }

  [[nodiscard]] double diffusion_trace() const { return values[0] + values[1] + values[3]; }
  [[nodiscard]] Point advection() const { return {values[6], values[7], values[8]}; }
  [[nodiscard]] double reaction() const { return values[reaction_at]; }

  void add(double factor, const Coefficients& other) {
    for (std::size_t k = 0; k < values.size(); ++k) values[k] += factor * other.values[k];
  }

  /// The operator's strength on functions that vary over the length h.
  [[nodiscard]] double strength(double h) const {
    double diffusion = 0;
    for (int k = diffusion_at; k < advection_at; ++k) diffusion += values[k] * values[k];
    return std::sqrt(diffusion) + std::abs(values[lame_at + 1]) + h * norm(advection()) +
           h * h * std::abs(reaction());
  }
};

/// The factor of each stored component of K in a . K b.
inline std::array<double, 6> diffusion_factors(const Point& a, const Point& b) {
  return {a[0] * b[0],
          a[1] * b[1],
          a[0] * b[1] + a[1] * b[0],
          a[2] * b[2],
          a[0] * b[2] + a[2] * b[0],
          a[1] * b[2] + a[2] * b[1]};
}

/// A jump that leaves no larger misfit does no harm.
inline constexpr double harmless_misfit = 1e-4;

/// Coefficients that vary linearly, fitted to the matrix around one vertex.
struct Model {
  Point centre{};
  double radius = 0;  ///< the mean length of the edges there
  Coefficients value;
  std::array<Coefficients, 3> slope;

  /// The fit's relative residual; infinite where the entries are too few to fit.
  double misfit = std::numeric_limits<double>::infinity();
  bool lumped = false;  ///< the reaction's mass matrix is diagonal

  /// How far an extrapolation to the next elements may be off, relative to the strength.
  [[nodiscard]] double uncertainty() const {
    return std::clamp(10 * misfit, 2 * harmless_misfit, 0.15);
  }

  [[nodiscard]] Coefficients at(const Point& x) const {
    Coefficients result = value;
    for (int axis = 0; axis < 3; ++axis) result.add(x[axis] - centre[axis], slope[axis]);
    return result;
  }

  [[nodiscard]] double reaction_at(const Point& x) const {
    return value.reaction() +
           dot(x - centre, {slope[0].reaction(), slope[1].reaction(), slope[2].reaction()});
  }

  /// What multiplies the full mass matrix in the operator's symmetric part, inside the domain.
  [[nodiscard]] double symmetric_reaction(const Point& x) const {
    const double divergence =
        slope[0].advection().x + slope[1].advection().y + slope[2].advection().z;
    return (lumped ? 0 : reaction_at(x)) - divergence / 2;
  }
};

}  // namespace acmg::composite
