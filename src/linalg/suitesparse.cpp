#include "linalg/suitesparse.hpp"

#include <omp.h>

#include <cstdlib>

#include "core/error.hpp"
#include "core/host.hpp"

// Null unless the process has OpenBLAS.
extern "C" {
[[gnu::weak, gnu::visibility("default")]] int openblas_get_num_threads();
[[gnu::weak, gnu::visibility("default")]] void openblas_set_num_threads(int);
}

namespace acmg {
namespace {

ProcessMutex<struct BlasUsers> blas_mutex;
ProcessMutex<struct Metis> metis_mutex;

/// OpenBLAS has one count for the whole process, which the last user puts back.
void count_blas_users(int change) {
  static int users = 0;
  static int hosts_threads = 1;
  if (openblas_get_num_threads == nullptr || openblas_set_num_threads == nullptr) return;
  const std::lock_guard lock(blas_mutex.get());
  if (users == 0) hosts_threads = openblas_get_num_threads();
  users += change;
  openblas_set_num_threads(users > 0 ? 1 : hosts_threads);
}

}  // namespace

void check_status(int status, int out_of_memory, int too_large) {
  if (status == out_of_memory) throw std::bad_alloc();
  if (status == too_large) {
    fail(Fault::limit,
         "the factors of a direct solve pass 2^31 entries; lower coarse_size or "
         "subdomain_size, or raise max_levels");
  }
  if (status < 0) fail(Fault::internal, "SuiteSparse failed with status {}", status);
}

SerialLibraries::SerialLibraries() : active_levels_(omp_get_max_active_levels()) {
  count_blas_users(1);
  omp_set_max_active_levels(0);
}

SerialLibraries::~SerialLibraries() {
  omp_set_max_active_levels(active_levels_);
  count_blas_users(-1);
}

MetisScope::MetisScope()
    : lock_(metis_mutex.get()),
      hosts_random_state_(initstate(1, reinterpret_cast<char*>(own_random_state_.data()),
                                    sizeof own_random_state_)) {
  sigaction(SIGABRT, nullptr, &on_abort_);
  sigaction(SIGTERM, nullptr, &on_terminate_);
}

MetisScope::~MetisScope() {
  sigaction(SIGABRT, &on_abort_, nullptr);
  sigaction(SIGTERM, &on_terminate_, nullptr);
  setstate(hosts_random_state_);
}

}  // namespace acmg
