#pragma once

namespace acmg::bench {

/// How far this process's resident memory rises, from Linux's accounts.
class MemoryMeter {
 public:
  MemoryMeter();

  /// Forgets memory that was used and freed since the meter was made.
  static void restart_peak();

  [[nodiscard]] double peak_bytes() const;

 private:
  double baseline_;
};

}  // namespace acmg::bench
