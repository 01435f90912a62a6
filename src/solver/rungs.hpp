#pragma once

#include "solver/options.hpp"
#include "solver/preconditioner.hpp"

namespace acmg {

/// Another plan, as the options that ask for it.
struct Rung {
  std::string settings;  ///< such as "smoother=ilu"
  MethodOptions options;
  double cost;       ///< the iterations that are worth trying it: its time, over its chance to help
  bool is_sturdier;  ///< than those below it, rather than a guess at another structure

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

/// Whether the matrix is of a kind on which the first plan fails often, so that a setup should
/// measure it.
bool is_doubtful(const Preconditioner& first);

}  // namespace acmg
