// What the calls into SuiteSparse share.
#pragma once

#include <csignal>
#include <mutex>

#include "linalg/csr.hpp"

namespace acmg {

/// From so many operations on, a factorization by dense blocks is the faster.
inline constexpr double blocked_factor_flops = 1e8;

/// From so many on, nested dissection by METIS is worth trying: in 3D it saves two thirds of them.
inline constexpr double dissected_factor_flops = 2e9;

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

/// METIS seeds and draws from the C library's random numbers, and replaces two signal handlers. For
/// its lifetime no other thread of ours runs METIS, and afterwards the host has its own back.
class MetisScope {
 public:
  MetisScope();
  ~MetisScope();
  MetisScope(const MetisScope&) = delete;
  MetisScope& operator=(const MetisScope&) = delete;

 private:
  std::lock_guard<std::mutex> lock_;
  std::array<std::int32_t, 32> own_random_state_{};
  char* hosts_random_state_;
  struct sigaction on_abort_ {};
  struct sigaction on_terminate_ {};
};

}  // namespace acmg
