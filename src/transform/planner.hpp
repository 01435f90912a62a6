#pragma once

#include "transform/preparation.hpp"
#include "transform/trial.hpp"

namespace acmg {

/// From a reduced system to its modes, its units and its plan, for one process or a team.
class Planner {
 public:
  Planner(Prepared& made, const MethodOptions& options, const TrialMaker& trials)
      : made_(made), options_(options), trials_(trials), team_(trials.team()) {}

  /// Takes or assumes the near-nullspace, and measures the traits.
  void measure(const Hints& hints);

  /// Checks the modes, and scales the matrix. Returns whether search_for_modes is due.
  bool choose_units();

  /// Each trial consumes the matrix, and `scaled_matrix` makes it again. It has so many `nonzeros`.
  void search_for_modes(FunctionRef<Csr()> scaled_matrix, double nonzeros, const Log& log);

  void choose_plan();

 private:
  Csr& matrix() { return made_.system.matrix; }
  void check_modes();
  void look_for_edge_elements();

  Prepared& made_;
  MethodOptions options_;
  const TrialMaker& trials_;
  const Team& team_;
};

}  // namespace acmg
