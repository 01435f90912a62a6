// A hierarchy with which setup finds out what an unusual symmetric matrix needs.
#pragma once

#include "analysis/plan.hpp"
#include "krylov/krylov.hpp"
#include "transform/tried_levels.hpp"

namespace acmg {

/// A trial's diagonal is raised by this share, so that a singular matrix has an inverse too.
inline constexpr double trial_shift = 1e-11;

/// Of all members of a team.
struct TrialShape {
  struct Level {
    double unknowns = 0;
    double values = 0;
    int block_size = 1;
  };
  Level finest;
  Level next;  ///< with no unknowns where there is none
  double operator_complexity = 1;
  bool has_clusters = false;  ///< on the finest level, as is the next
  double softness = 1;        ///< see Patches
};

class Trial {
 public:
  virtual ~Trial() = default;

  [[nodiscard]] virtual TrialShape shape() const = 0;

  /// CG from x = 0, until the residual has shrunk by `reduction`. The vectors go node by node.
  virtual KrylovResult solve(const Buffer<double>& b, Buffer<double>& x, double reduction,
                             int max_iterations) = 0;

  /// Nothing where a setup cannot take them over.
  [[nodiscard]] virtual std::optional<TriedLevels> levels() const { return std::nullopt; }

  // The rest works on own unknowns in an order of the trial's, and on batch_width vectors at once.

  /// For each place in that order, or `none`.
  [[nodiscard]] virtual Buffer<Index> unknowns() const = 0;
  [[nodiscard]] virtual Buffer<double> diagonal() const = 0;
  [[nodiscard]] virtual Table times(const Table& x) = 0;

  /// So many iterations of CG, on loads of length 1 or 0.
  [[nodiscard]] virtual Table solve_roughly(Table loads, int iterations) = 0;
};

/// Makes trials of matrices on the nodes of a team, or on their single unknowns. This class itself
/// serves the team of one.
class TrialMaker {
 public:
  virtual ~TrialMaker() = default;
  [[nodiscard]] virtual const Team& team() const { return alone(); }
  [[nodiscard]] std::unique_ptr<Trial> make(Csr a, Table modes) const;

 protected:
  [[nodiscard]] virtual std::unique_ptr<Trial> build(Csr a, Table modes, const Plan& plan) const;
};

}  // namespace acmg
