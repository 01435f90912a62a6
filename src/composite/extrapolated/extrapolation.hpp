// Richardson extrapolation inside the operator:
//   [alpha A_h + (1 - alpha) J^T A_H J] u = alpha f_h + (1 - alpha) J^T f_H,
// where J picks the parent mesh's nodes. Constrained rows stay as they are.
#pragma once

#include <vector>

#include "coarsening/given/given_level.hpp"
#include "coarsening/refined/refined.hpp"
#include "composite/given_system.hpp"

namespace acmg::composite {

/// The alpha that cancels an error of this order in h.
double alpha_for_order(double order);

/// A problem on a uniformly refined mesh, and on the meshes that it came from.
class Extrapolation {
 public:
  /// Uses up to `depth` coarser meshes. The first takes the caller's coarse system if `geometric`;
  /// all others take Galerkin products.
  Extrapolation(const GivenSystem& problem, const ParentMesh& parent, bool geometric, int depth);

  [[nodiscard]] int depth() const { return count_of(levels_); }

  /// `alpha` has a value for each row.
  [[nodiscard]] LinearSystem composite_system(ConstVector alpha) const;

  /// The steps of a multigrid cycle whose finest `mixed_levels` levels use composite operators.
  [[nodiscard]] std::vector<GivenLevel> coarsenings(int mixed_levels, double alpha) const;

  struct Convergence {
    /// The p of 2^p = |u_H - u_2H| / |u_h - u_H|; NaN without a depth of 2.
    double order = not_measured;
    /// u_h - u_H at the parent mesh's nodes; empty where that is only rounding.
    Buffer<double> change;
  };
  [[nodiscard]] Convergence measure(ConstVector plain_solution, DirectSolve solve) const;

  /// The composite solution on the parent mesh, as `on_parent` gives values. Needs a depth of 2.
  [[nodiscard]] Buffer<double> parents_composite_solution(double alpha, DirectSolve solve) const;

  /// At the parent mesh's nodes, less the mean if the body floats.
  [[nodiscard]] Buffer<double> on_parent(ConstVector values) const;

 private:
  struct Level {
    GivenLevel step;  ///< down to this level
    LinearSystem system;
    Buffer<char> fixed;
  };

  [[nodiscard]] LinearSystem parents_composite_system(int level, double alpha) const;
  void add_level(const ParentMesh& parent, bool geometric);

  const GivenSystem& problem_;
  std::vector<Level> levels_;
};

}  // namespace acmg::composite
