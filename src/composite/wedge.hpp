#pragma once

#include <optional>
#include <vector>

#include "composite/materials.hpp"

namespace acmg::composite {

/// The sector of a plane mesh at a boundary vertex, in coordinates that make the diffusion
/// isotropic.
class Wedge {
 public:
  /// Nothing unless the corner is singular, and a plain sector of one material for a few rings of
  /// elements. `fixed` is for each node.
  static std::optional<Wedge> at(const Simplices& simplices, const Materials& materials,
                                 const Buffer<char>& fixed, Index apex);

  /// The s of each solution r^s g(theta) that a cubic cannot follow.
  [[nodiscard]] std::vector<double> exponents() const;

  /// That solution at a vertex.
  [[nodiscard]] double singular_term(double exponent, Index vertex) const;

  /// The row of a vertex in the matrix of the corner's diffusion, applied to that solution.
  [[nodiscard]] double stiffness_of_term(double exponent, Index vertex) const;

  /// In units of the patch's radius.
  [[nodiscard]] Point position(Index vertex) const { return local(simplices_->points[vertex]); }

  /// The vertices of those rings.
  [[nodiscard]] const std::vector<Index>& patch() const { return patch_; }

 private:
  Wedge(const Simplices& simplices, Index apex) : simplices_(&simplices), apex_(apex) {}

  [[nodiscard]] Point local(const Point& x) const;
  [[nodiscard]] double angle_of(Index vertex) const;
  bool measure(const Buffer<char>& fixed);
  [[nodiscard]] bool is_plain(Index vertex, const Buffer<char>& fixed) const;
  [[nodiscard]] bool is_singular() const;
  bool gather_patch(const Buffer<char>& fixed);

  const Simplices* simplices_;
  Index apex_;
  Coefficients coefficients_;
  Point x_axis_;  ///< local x is along the first side, and the sector opens towards local y
  Point y_axis_;
  double opening_ = 0;
  std::array<bool, 2> side_fixed_{};
  std::vector<Index> patch_;
};

}  // namespace acmg::composite
