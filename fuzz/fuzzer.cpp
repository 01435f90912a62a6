// libFuzzer's entry point. ACMG_FUZZ_TARGET names one of the functions in targets.hpp.
#include <cstdint>

#include "targets.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  acmg::fuzz::ACMG_FUZZ_TARGET({reinterpret_cast<const char*>(data), size});
  return 0;
}
