#pragma once

#include "petsc/method.hpp"
#include "solver/rungs.hpp"

namespace acmg::petsc {

/// A method on levels that several ranks share, with what the ladder must know of it.
class SharedMethod : public Method {
 public:
  /// None unless it is doubtful, or `asked` has every setup measure.
  [[nodiscard]] virtual std::vector<Rung> rungs(const Options& asked) const = 0;

  /// The own rows that stay out of the levels.
  [[nodiscard]] virtual Indices constrained_rows() const = 0;

  /// That an iteration moves on all ranks: the measure of its time.
  [[nodiscard]] virtual double iteration_bytes() const = 0;

  std::string tried;
};

std::unique_ptr<SharedMethod> make_shared_method(PC pc, const Inputs& inputs,
                                                 const Settings& settings);

}  // namespace acmg::petsc
