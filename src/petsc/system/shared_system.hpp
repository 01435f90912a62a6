#pragma once

#include "petsc/method.hpp"
#include "petsc/system/migration.hpp"
#include "transform/preparation.hpp"

namespace acmg::petsc {

/// The free part of the caller's system on the ranks that will work on it, measured and planned by
/// the serial library's rules.
struct SharedSystem {
  std::optional<Migration> migration;  ///< from the caller's ranks; none where nothing has moved
  const char* partition = "the matrix's";

  // These are of the ghosts too.
  LevelPart finest;
  Table modes;
  Table positions;
  Scaling scaling;

  Traits traits;
  Findings findings;
};

/// `shard` has its Dirichlet rows and columns cleared.
SharedSystem prepare_together(const Ranks& ranks, Shard shard, const Inputs& inputs,
                              const Settings& settings);

}  // namespace acmg::petsc
