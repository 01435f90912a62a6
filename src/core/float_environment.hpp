#pragma once

#include <cfenv>

namespace acmg {

/// Gives this thread the default floating-point environment for its lifetime, and then puts the
/// caller's back. Callers often trap NaN and division by zero, which our kernels meet harmlessly;
/// and those rely on rounding to the nearest and on gradual underflow.
class DefaultFloatEnvironment {
 public:
  DefaultFloatEnvironment() {
    std::fegetenv(&saved_);
    std::fesetenv(FE_DFL_ENV);
  }
  ~DefaultFloatEnvironment() { std::fesetenv(&saved_); }
  DefaultFloatEnvironment(const DefaultFloatEnvironment&) = delete;
  DefaultFloatEnvironment& operator=(const DefaultFloatEnvironment&) = delete;

 private:
  std::fenv_t saved_;
};

}  // namespace acmg
