#pragma once

#include <functional>
#include <string>

#include "core/error.hpp"

namespace acmg {

enum class Severity { warning = 1, info = 2 };

/// The caller's listeners. They are called on the caller's thread, never from a parallel loop.
struct Log {
  std::function<void(Severity, const std::string&)> on_message;
  /// Takes a stage's name and the fraction of it that is done; returns true to cancel.
  std::function<bool(const char*, double)> on_progress;

  void message(Severity severity, const std::string& text) const {
    if (on_message) on_message(severity, text);
  }
  void progress(const char* stage, double fraction) const {
    if (on_progress && on_progress(stage, fraction)) {
      fail(Fault::cancelled, "cancelled by the progress callback during {}", stage);
    }
  }

  /// For work within a stage, whose own progress would only confuse. It can still be cancelled.
  [[nodiscard]] Log within(const char* stage, double fraction) const {
    if (!on_progress) return {};
    return {{}, [=, outer = on_progress](const char*, double) { return outer(stage, fraction); }};
  }
};

}  // namespace acmg
