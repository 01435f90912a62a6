#pragma once

#include <atomic>

namespace acmg::test {

/// Watches every allocation of the process: those of malloc, which Eigen and SuiteSparse use, and
/// of operator new. AddressSanitizer keeps malloc for itself, and then only operator new is
/// watched.
struct Allocations {
  std::atomic<long> requests = 0;
  std::atomic<long> live = 0;
  std::atomic<long> failing_request = -1;
};

extern Allocations allocations;

}  // namespace acmg::test
