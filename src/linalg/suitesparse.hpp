// What the calls into SuiteSparse share.
#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// From so many operations on, a factorization by dense blocks is the faster.
inline constexpr double blocked_factor_flops = 1e8;

/// Throws for a status that is negative.
void check_status(int status, int out_of_memory, int too_large);

/// Each row of the result is the part of a compressed column that lies off the diagonal.
template <class Extent>
Csr off_diagonal_columns(Index n, const Extent& extent, const Index* row, const double* value) {
  return collect_rows(n, n, [&](Index j, const auto& visit) {
    for (Index e = extent(j).begin; e < extent(j).end; ++e) {
      if (row[e] != j) visit(row[e], value[e]);
    }
  });
}

/// For its lifetime, neither SuiteSparse nor OpenBLAS starts threads: these would pass the caller's
/// count, and change the rounding.
class SerialLibraries {
 public:
  SerialLibraries();
  ~SerialLibraries();
  SerialLibraries(const SerialLibraries&) = delete;
  SerialLibraries& operator=(const SerialLibraries&) = delete;

 private:
  int active_levels_;
};

}  // namespace acmg
