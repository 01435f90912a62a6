#include "common/memory.hpp"

#include <malloc.h>

#include <fstream>
#include <string>

#include "core/facts.hpp"

namespace acmg::bench {
namespace {

double resident_peak() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    double kibibytes = 0;
    if (word == "VmHWM:" && status >> kibibytes) return 1024 * kibibytes;
  }
  return not_measured;
}

}  // namespace

MemoryMeter::MemoryMeter() {
  restart_peak();
  baseline_ = resident_peak();
}

void MemoryMeter::restart_peak() {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5;  // the code that resets the high-water mark
}

double MemoryMeter::peak_bytes() const {
  return resident_peak() - baseline_;
}

}  // namespace acmg::bench
