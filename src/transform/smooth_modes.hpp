#pragma once

#include "core/log.hpp"
#include "core/table.hpp"
#include "linalg/csr.hpp"

namespace acmg {

/// Tries the modes on a symmetric inner matrix and, if CG is slow with them, looks for better ones
/// among the matrix's lowest eigenvectors. Returns those, or nothing if `modes` are the best found.
/// Empty `modes` stand for a scalar constant. This costs several setups and solves.
Table find_smoother_modes(const Csr& a, const Table& modes, const Log& log);

}  // namespace acmg
