// The program around the library may fork, and may unload it.
#pragma once

#include <pthread.h>

#include <memory>
#include <mutex>

namespace acmg {

/// Whether this thread came through a fork. Its OpenMP threads did not, and GCC's runtime would
/// wait for them forever.
bool has_lost_its_team();

/// One mutex for each `Name`, which is free in a forked child whichever thread held it.
template <class Name>
class ProcessMutex {
 public:
  ProcessMutex() noexcept {
    pthread_atfork(nullptr, nullptr, [] { std::construct_at(&mutex_); });
  }
  std::mutex& get() { return mutex_; }

 private:
  static inline std::mutex mutex_;
};

}  // namespace acmg
