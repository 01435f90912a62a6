// From the caller's problem to the inner system that a hierarchy is built on.
#pragma once

#include "core/log.hpp"
#include "core/options.hpp"
#include "core/statistics.hpp"
#include "transform/problem.hpp"
#include "transform/reduction.hpp"
#include "transform/units.hpp"

namespace acmg {

/// What preparation found that later values on the same pattern do not change.
struct Findings {
  Facts facts;
  std::vector<std::string> warnings;
  bool has_nodes = false;      ///< whether rows are grouped, or were mapped, into nodes
  bool guessed_modes = false;  ///< whether the caller could tell more about the smooth modes
  bool odd_sums = false;       ///< whether odd row sums are no news, and call for no new setup
};

struct Prepared {
  Reduction reduction;
  Scaling scaling;
  Csr matrix;
  Symmetry symmetry;
  Table modes;                    ///< as in FinestLevel
  std::vector<GivenLevel> chain;  ///< first steps that the matrix itself suggests
  Findings findings;
};

/// Refuses a matrix that multigrid cannot serve.
Prepared prepare(const Problem& problem, const Options& options, const Log& log, PhaseTimer& timer);

/// Whether there will be no coarse levels, nor any division by the diagonal.
bool is_solved_directly(const Csr& inner_matrix, const Options& options);

}  // namespace acmg
