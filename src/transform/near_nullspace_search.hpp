#pragma once

#include "core/function_ref.hpp"
#include "core/log.hpp"
#include "core/table.hpp"
#include "transform/trial.hpp"

namespace acmg {

struct SearchResult {
  Table better_modes;                 ///< empty if the given ones are the best found
  std::optional<TriedLevels> levels;  ///< with the best modes
};

/// Tries the modes on a symmetric reduced matrix and, if CG is slow with them, looks for better
/// ones among the matrix's lowest eigenvectors. Empty `modes` stand for a scalar constant. This
/// costs several setups and solves, but holds only one hierarchy at a time: `fresh_matrix` gives
/// `a` again for each. `nonzeros` are those of the caller's matrix.
SearchResult find_smoother_modes(Csr a, FunctionRef<Csr()> fresh_matrix, const Table& modes,
                                 double nonzeros, const Log& log, const TrialMaker& trials);

}  // namespace acmg
