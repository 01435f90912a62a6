#include "core/system.hpp"

#if defined(__linux__) && !defined(ACMG_GENERIC_PLATFORM)

#include <sys/mman.h>
#include <sys/resource.h>
#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#endif

#include <cmath>
#include <cstdint>
#include <fstream>
#include <string>
#include <string_view>

namespace acmg {
namespace {

/// The whole number after the word `key` in a file, or with no key its first word; else NaN.
double number_in(const std::string& path, std::string_view key = {}) {
  std::ifstream file(path);
  file.imbue(std::locale::classic());
  for (std::string word; word != key && file >> word;) {
  }
  std::int64_t number = 0;
  return file >> number ? static_cast<double>(number) : NAN;
}

/// The least room in this process's control group and in those above it. Cached files can go.
double room_in_control_groups() {
  std::ifstream groups("/proc/self/cgroup");
  double room = NAN;
  for (std::string line; std::getline(groups, line);) {
    const bool is_unified = line.starts_with("0::");
    if (!is_unified && line.find(":memory:") == std::string::npos) continue;
    const std::string root = is_unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    const std::string path = line.substr(line.find(':', line.find(':') + 1) + 1) + "/";
    for (std::size_t end = 0; (end = path.find('/', end)) != std::string::npos; ++end) {
      const std::string prefix = root + path.substr(0, end) + "/memory.";
      const double limit = number_in(prefix + (is_unified ? "max" : "limit_in_bytes"));
      room = std::fmin(room, limit - number_in(prefix + "stat", is_unified ? "anon" : "total_rss"));
    }
  }
  return room;
}

}  // namespace

double free_memory() {
  double room = std::fmin(1024 * number_in("/proc/meminfo", "MemAvailable:"), INFINITY);
  room = std::fmin(room, room_in_control_groups());
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    room = std::fmin(room, static_cast<double>(limit.rlim_cur) -
                               1024 * number_in("/proc/self/status", "VmSize:"));
  }
  return room;
}

void choose_page_size(char* begin, std::size_t bytes, bool huge) noexcept {
  madvise(begin, bytes, huge ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
}

void populate_pages(char* begin, std::size_t bytes) noexcept {
  constexpr int populate_write = 23;  // which older headers lack, and older kernels refuse
  madvise(begin, bytes, populate_write);
}

bool move_huge_page(char* from, char* to) noexcept {
  return mremap(from, huge_page, huge_page, MREMAP_MAYMOVE | MREMAP_FIXED, to) != MAP_FAILED;
}

bool may_have_had_threads() noexcept {
#if __has_include(<sys/single_threaded.h>)
  return __libc_single_threaded == 0;
#else
  return true;
#endif
}

}  // namespace acmg

#else

#include <unistd.h>

namespace acmg {

/// A guess: half of all memory.
double free_memory() {
  return 0.5 * static_cast<double>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
}

void choose_page_size(char* /*begin*/, std::size_t /*bytes*/, bool /*huge*/) noexcept {}

void populate_pages(char* /*begin*/, std::size_t /*bytes*/) noexcept {}

bool move_huge_page(char* /*from*/, char* /*to*/) noexcept {
  return false;
}

bool may_have_had_threads() noexcept {
  return true;
}

}  // namespace acmg

#endif
