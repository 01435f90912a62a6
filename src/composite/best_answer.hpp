#pragma once

#include "composite/solves.hpp"

namespace acmg::composite {

struct Answer {
  Solved solved;
  Buffer<double> load;  ///< that it solves
  Findings findings;
  std::optional<Solver> solver{};  ///< on the composite operator, if that is not the plain matrix
  double uncertainty = 0;          ///< roughly, the share of the plain error that is left
  std::string doubt{};             ///< why it may be worse than the plain solution, if it may
  Buffer<double> plain{};          ///< the plain solution
};

/// That of the form which the options ask for, or else of the one that is measured to gain more. It
/// is the plain solution where the recovered form, or a freely chosen one, cannot be trusted.
Answer best_answer(Solves& solves, CompositeProblem& problem, const Options& options);

}  // namespace acmg::composite
