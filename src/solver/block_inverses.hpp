#pragma once

#include "blocks/composed.hpp"
#include "core/stopwatch.hpp"
#include "solver/wear.hpp"

namespace acmg {

class Preconditioner;

/// The preconditioners of a composition's blocks, by name.
class BlockInverses {
 public:
  /// Each block starts from that of its name among the `earlier`, as far as `allowed`.
  Composed compose(const Problem& problem, const Composition& composition,
                   const MethodOptions& options, const Hierarchy& whole, const ReducedSpace& space,
                   const BlockInverses& earlier, Allowance allowed, const Log& log);

  using Named = std::pair<std::string, std::shared_ptr<Preconditioner>>;

  /// Those that the composition has kept.
  [[nodiscard]] const std::vector<Named>& all() const { return blocks_; }

 private:
  std::vector<Named> blocks_;
};

}  // namespace acmg
