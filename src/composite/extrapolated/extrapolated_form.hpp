#pragma once

#include "composite/extrapolated/soundness.hpp"
#include "solver/options.hpp"

namespace acmg::composite {

/// The algebraic or geometric form, once it has been chosen.
struct ExtrapolatedForm {
  bool geometric;
  bool raised_no_concern;
  ParentMesh parent;
  Findings findings;

  /// `knows_load` is whether the load has been found to be consistent.
  ExtrapolatedForm(const GivenSystem& given, const Options& options, bool is_geometric,
                   Soundness soundness, const std::string& reason, bool knows_load = false);
};

/// For a caller who wants no other form. Refuses an unsound one.
ExtrapolatedForm required_extrapolation(const GivenSystem& given, const Options& options);

/// Why that form is unsound, as a clause.
std::string objection(const char* form, const Soundness& soundness);

}  // namespace acmg::composite
