#pragma once

#include "solver/options.hpp"
#include "solver/preconditioner.hpp"

namespace acmg {

/// Another plan, as the options that ask for it.
struct Rung {
  std::string settings;  ///< such as "smoother=ilu"
  MethodOptions options;
  double cost;  ///< the iterations that are worth trying it: its time, over its chance to help
  /// Than those below it, for a nonsymmetric matrix, rather than a guess at another structure.
  /// GMRES may gain nothing for longer than a probe, and such a plan ends that sooner.
  bool is_sturdier;

  /// Whether only the smoother sets it apart from a rung that was built with `other`.
  [[nodiscard]] bool keeps_levels_of(const MethodOptions& other) const {
    return options.block_size == other.block_size && options.prolongation == other.prolongation &&
           options.strength_threshold == other.strength_threshold &&
           options.near_nullspace_search == other.near_nullspace_search &&
           options.saddle_point == other.saddle_point &&
           options.complex_method == other.complex_method &&
           options.definite_blocks == other.definite_blocks;
  }
};

/// What to try if `first` is slow, the most promising first. No rung touches an option that the
/// caller has set.
std::vector<Rung> rungs_above(const Problem& problem, const Preconditioner& first,
                              const Options& asked);

/// What the rungs above one hierarchy depend on.
struct FirstPlan {
  const Traits& traits;
  const Plan& plan;
  bool is_scaled;
  bool is_shown_indefinite = false;
  bool may_be_two_fields = false;  ///< an even number of rows, and no mesh that speaks against it
  bool is_shared = false;          ///< among several ranks
};

std::vector<Rung> rungs_above(const FirstPlan& first, const Options& asked);

/// Whether the matrix is of a kind on which the first plan fails often, so that a setup should
/// measure it.
bool is_doubtful(const Preconditioner& first);

/// The same for one hierarchy.
bool is_doubtful(const Traits& traits, const Level& finest, bool is_scaled);

}  // namespace acmg
