// All that acmg knows of x86-64. Any other processor runs each kernel as the compiler's baseline.
#pragma once

namespace acmg {

#if defined(__x86_64__) && !defined(ACMG_GENERIC_PLATFORM)

inline bool has_avx2() {
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
         __builtin_cpu_supports("bmi2");
}

template <class Body>
[[gnu::target("avx2,fma,bmi,bmi2"), gnu::flatten]] void run_with_avx2(const Body& body) {
  body();
}

/// Whether run_with_avx2 is no wider than the baseline.
#if defined(__AVX2__) && defined(__FMA__) && defined(__BMI2__)
inline constexpr bool is_compiled_once = true;
#else
inline constexpr bool is_compiled_once = false;
#endif

#else

inline bool has_avx2() {
  return false;
}

template <class Body>
[[gnu::flatten]] void run_with_avx2(const Body& body) {
  body();
}

inline constexpr bool is_compiled_once = true;

#endif

}  // namespace acmg
