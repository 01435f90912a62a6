#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <optional>
#include <vector>

#include "composite/assembled_entries.hpp"

namespace acmg::composite {

/// K, b and c in -div(K grad u) + b . grad u + c u at one point.
struct Coefficients {
  /// K is stored as xx, yy, xy, zz, xz, yz: two dimensions use the first three.
  static constexpr int diffusion_at = 0;
  static constexpr int advection_at = 6;
  static constexpr int reaction_at = 9;

  std::array<double, 10> values{};

  [[nodiscard]] Point flux(const Point& gradient) const {
    const auto& k = values;
    return {dot(Point{k[0], k[2], k[4]}, gradient), dot(Point{k[2], k[1], k[5]}, gradient),
            dot(Point{k[4], k[5], k[3]}, gradient)};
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
    return std::sqrt(diffusion) + h * norm(advection()) + h * h * std::abs(reaction());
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

  /// What multiplies the full mass matrix in the operator's symmetric part, inside the domain.
  [[nodiscard]] double symmetric_reaction(const Point& x) const {
    double reaction = value.reaction();
    double divergence = 0;
    for (int axis = 0; axis < 3; ++axis) {
      reaction += (x[axis] - centre[axis]) * slope[axis].reaction();
      divergence += slope[axis].advection()[axis];
    }
    return (lumped ? 0 : reaction) - divergence / 2;
  }
};

/// For each vertex, the coefficients that best explain its row and the rows of its neighbours:
/// first the reaction, then the advection, then the diffusion from what is left. If one set of
/// constants explains the whole matrix, that alone is returned.
std::vector<Model> fit_models(const Simplices& simplices, const AssembledEntries& entries);

/// The operator's coefficients on each element.
struct Materials {
  std::vector<Model> models;
  Buffer<Index> model_of;  ///< [elements]; `none` where no model explains the matrix

  /// [vertices]: where the coefficients may jump. Empty if they are smooth everywhere.
  Buffer<char> near_jump;

  [[nodiscard]] const Model& on(Index element) const { return models[model_of[element]]; }

  [[nodiscard]] bool has_lumped_mass() const { return models.front().lumped; }

  /// Whether two elements at a vertex are of one material.
  [[nodiscard]] bool continuous(const Simplices& simplices, Index vertex, Index element,
                                Index other) const;
};

/// A part of an entry, and the error that it may have.
struct EntryPart {
  double value = 0;
  double noise = 0;
};

/// What is left of (a_vw + a_wv) / 2 after the models of all elements but `except`. Nothing if the
/// entry is not pure, or one of those elements has no model.
std::optional<EntryPart> unexplained_part(const Simplices& simplices,
                                          const AssembledEntries& entries,
                                          const Materials& materials, Index v, Index w,
                                          Index except = none);

/// Fits the coefficients, and finds where they jump.
Materials find_materials(const Simplices& simplices, const AssembledEntries& entries);

// SUPG adds the diffusion tau b b^T, which the fit takes for a part of K.

/// K as an isotropic part and an excess along b.
struct StreamlineSplit {
  double isotropic = 0;
  double excess = 0;  ///< tau |b|^2
};

StreamlineSplit split_along_stream(const Coefficients& coefficients, int dimension);

/// Each element's own tau |b|^2. Empty unless, in most elements, K is isotropic but for an excess
/// along b of the size that SUPG gives.
Buffer<double> supg_excess(const Simplices& simplices, const AssembledEntries& entries,
                           const Materials& materials);

}  // namespace acmg::composite
