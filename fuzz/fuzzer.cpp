// libFuzzer's entry point. The variable ACMG_FUZZ_TARGET names one of the targets.
#include <cstdint>
#include <cstdlib>

#include "targets.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const name = std::getenv("ACMG_FUZZ_TARGET");
  static const auto target = acmg::fuzz::targets.at(name != nullptr ? name : "");
  target({reinterpret_cast<const char*>(data), size});
  return 0;
}
