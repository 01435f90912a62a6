// Richardson extrapolation inside the operator:
//   [alpha A_h + (1 - alpha) J^T A_H J] u = alpha f_h + (1 - alpha) J^T f_H,
// where J picks the parent mesh's nodes. Constrained rows stay as they are.
#pragma once

#include <vector>

#include "coarsening/given/given_level.hpp"
#include "coarsening/refined/refined.hpp"
#include "composite/scalar_problem.hpp"

namespace acmg::composite {

/// The alpha that cancels an error of this order in h.
double alpha_for_order(double order);

/// A problem on a uniformly refined mesh, and on the meshes that it came from.
class Extrapolation {
 public:
  /// Uses up to `depth` coarser meshes. The first takes the caller's coarse system if `geometric`;
  /// all others take Galerkin products.
  Extrapolation(const ScalarProblem& problem, const ParentMesh& parent, bool geometric, int depth);

  [[nodiscard]] int depth() const { return count_of(levels_); }

  /// `alpha` has a value for each row.
  [[nodiscard]] LinearSystem composite_system(ConstVector alpha) const;

  /// The steps of a multigrid cycle whose finest `mixed_levels` levels use composite operators.
  [[nodiscard]] std::vector<GivenLevel> coarsenings(int mixed_levels, double alpha) const;

  /// The p of 2^p = |u_H - u_2H| / |u_h - u_H|, or NaN where the differences are only rounding.
  /// Needs a depth of 2.
  [[nodiscard]] double observed_order(ConstVector plain_solution, DirectSolve solve) const;

 private:
  struct Level {
    GivenLevel step;  ///< down to this level
    LinearSystem system;
    Buffer<char> fixed;
  };

  void add_level(const ParentMesh& parent, bool geometric);

  const ScalarProblem& problem_;
  std::vector<Level> levels_;
};

}  // namespace acmg::composite
