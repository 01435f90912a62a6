#pragma once

#include "krylov/krylov.hpp"
#include "multigrid/cycle.hpp"
#include "multigrid/hierarchy.hpp"

namespace acmg {

/// A throwaway hierarchy, with which setup finds out what an unusual symmetric matrix needs. The
/// diagonal is raised a little, so that a singular matrix has an inverse too.
class Trial {
 public:
  static constexpr double shift = 1e-11;

  Trial(Csr a, Table modes);

  [[nodiscard]] const Csr& matrix() const { return hierarchy_.levels.front().matrix; }
  [[nodiscard]] Cycle& cycle() const { return *cycle_; }

  /// The values stored on all levels, over those on the first.
  [[nodiscard]] double complexity() const;

  /// CG from x = 0, until the residual has shrunk by `reduction`.
  KrylovResult solve(ConstVector b, Vector x, double reduction, int max_iterations) const;

 private:
  Hierarchy hierarchy_;
  std::unique_ptr<Cycle> cycle_;
};

}  // namespace acmg
