#include "core/host.hpp"

#include <dlfcn.h>
#include <omp.h>

#include "core/system.hpp"

namespace acmg {
namespace {

thread_local bool came_through_fork = false;

[[maybe_unused]] const int forks_are_watched =
    pthread_atfork(nullptr, nullptr, [] { came_through_fork = may_have_had_threads(); });

/// OpenMP's threads outlive every call, and would crash if their code were unloaded with ours.
bool keep_openmp_loaded() {
  Dl_info runtime{};
  const bool is_kept =
      dladdr(reinterpret_cast<void*>(&omp_get_max_threads), &runtime) != 0 &&
      dlopen(runtime.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE) != nullptr;
  dlerror();  // a failure is not the host's to find
  return is_kept;
}

[[maybe_unused]] const bool openmp_stays = keep_openmp_loaded();

}  // namespace

bool has_lost_its_team() {
  return came_through_fork;
}

}  // namespace acmg
