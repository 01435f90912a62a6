#pragma once

#include <chrono>
#include <condition_variable>
#include <iosfwd>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "core/log.hpp"
#include "core/stopwatch.hpp"

namespace acmg::cli {

/// Results go to `out`; warnings, errors and progress go to `err`. A thread of its own names the
/// current stage at each interval, so quick work is silent and no long step is.
class Console {
 public:
  Console(std::ostream& out, std::ostream& err,
          std::chrono::milliseconds interval = std::chrono::seconds(2));

  /// Refuses an output that cannot be written.
  void print(std::string_view text);

  /// A line for the user that starts with "acmg: ".
  void tell(std::string_view text);

  /// Tells of each warning once, and keeps it for the report.
  void warn(const std::string& text);
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// `fraction` is the share that is done; 0 where that is not known.
  void stage(std::string_view name, double fraction = 0);

  /// Passes a reader's warnings to warn().
  [[nodiscard]] Log log();

 private:
  void tick(const std::stop_token& stop, std::chrono::milliseconds interval);

  std::ostream& out_;
  std::ostream& err_;
  std::vector<std::string> warnings_;
  Stopwatch watch_;

  std::mutex mutex_;  ///< guards the streams and all below
  std::condition_variable_any closing_;
  std::string stage_;
  double fraction_ = 0;
  std::jthread ticker_;  ///< last, so that it is stopped first
};

}  // namespace acmg::cli
