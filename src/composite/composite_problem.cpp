#include "composite/composite_problem.hpp"

#include "core/error.hpp"

namespace acmg {

CompositeProblem::~CompositeProblem() {
  const MemoryScope at_once(nullptr);  // rather than a call to the system for each array
  recovered_.reset();
}

const composite::RecoveredForm& CompositeProblem::recovered(const Options& options) {
  try {
    if (!recovered_) recovered_.emplace(problem_);
    recovered_->follow(problem_, options);
  } catch (const Error& error) {
    if (error.fault() != Fault::refused) throw;
    fail(Fault::refused, "the recovered form does not apply: {}", error.what());
  }
  return *recovered_;
}

}  // namespace acmg
