#pragma once

#include <cfenv>

namespace acmg {

/// Turns off this thread's floating-point traps for its lifetime, and then puts traps and flags
/// back as they were. Callers often trap NaN and division by zero, which our kernels meet
/// harmlessly.
class NoFloatTraps {
 public:
  NoFloatTraps() { std::feholdexcept(&saved_); }
  ~NoFloatTraps() { std::fesetenv(&saved_); }
  NoFloatTraps(const NoFloatTraps&) = delete;
  NoFloatTraps& operator=(const NoFloatTraps&) = delete;

 private:
  std::fenv_t saved_;
};

}  // namespace acmg
