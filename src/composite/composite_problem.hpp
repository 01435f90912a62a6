#pragma once

#include <optional>
#include <string>

#include "composite/recovered/recovered_form.hpp"

namespace acmg {

/// A problem, and what its solves leave for the next.
class CompositeProblem {
 public:
  explicit CompositeProblem(composite::GivenSystem problem) : problem_(std::move(problem)) {}
  CompositeProblem(CompositeProblem&&) = default;
  ~CompositeProblem();

  [[nodiscard]] const composite::GivenSystem& given() const { return problem_; }

  /// For any change but one of the regions.
  composite::GivenSystem& change() { return problem_; }

  void set_regions(Indices labels) {
    problem_.set_regions(labels);
    recovered_.reset();
  }

  /// Up to date with the problem. Refuses where the form does not apply.
  const composite::RecoveredForm& recovered(const Options& options);

  /// The last setup that a solver made on the plain matrix.
  struct Setup {
    std::uint64_t number = 0;
    std::shared_ptr<const Csr> matrix;
    std::string options;
  };
  Setup last_setup;

 private:
  composite::GivenSystem problem_;
  std::optional<composite::RecoveredForm> recovered_;
};

}  // namespace acmg
