// A thread that waits by spinning looks busy to the system, so this stands between the library and
// GCC's OpenMP, and times what each thread is given.
#include "runners/busy_time.hpp"

#include <dlfcn.h>

#include <atomic>

#include "core/stopwatch.hpp"

namespace {

struct Loop {
  void (*body)(void*);
  void* data;
};

double seconds_in_loops = 0;
std::atomic<double> seconds_worked = 0;

void run_timed(void* loop) {
  const acmg::Stopwatch watch;
  static_cast<Loop*>(loop)->body(static_cast<Loop*>(loop)->data);
  seconds_worked += watch.seconds();
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" [[gnu::visibility("default")]] void GOMP_parallel(void (*body)(void*), void* data,
                                                             unsigned threads, unsigned flags) {
  static const auto start =
      reinterpret_cast<decltype(&GOMP_parallel)>(dlsym(RTLD_NEXT, "GOMP_parallel"));
  const acmg::Stopwatch watch;
  Loop loop{body, data};
  start(run_timed, &loop, threads, flags);
  seconds_in_loops += watch.seconds();
}

acmg::bench::BusyTime acmg::bench::busy_time() {
  return {seconds_in_loops, seconds_worked};
}
