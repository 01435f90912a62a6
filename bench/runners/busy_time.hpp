#pragma once

namespace acmg::bench {

struct BusyTime {
  double in_loops = 0;  ///< the seconds that this thread has spent in parallel loops
  double worked = 0;    ///< of which all threads together had work
};

/// Since the program began. Both are zero unless OpenMP is GCC's.
BusyTime busy_time();

}  // namespace acmg::bench
