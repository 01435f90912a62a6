#include "tools/cli/console.hpp"

#include <algorithm>
#include <ostream>

namespace acmg::cli {

Console::Console(std::ostream& out, std::ostream& err, std::chrono::milliseconds interval)
    : out_(out), err_(err) {
  try {
    ticker_ = std::jthread([this, interval](const std::stop_token& stop) { tick(stop, interval); });
  } catch (const std::system_error&) {
    tell("no thread could be started, so no progress is shown");
  }
}

void Console::tick(const std::stop_token& stop, std::chrono::milliseconds interval) {
  std::unique_lock lock(mutex_);
  while (!closing_.wait_for(lock, stop, interval, [&] { return stop.stop_requested(); })) {
    if (stage_.empty()) continue;
    // No strings are made here: running out of memory on this thread would end the program.
    err_ << "acmg: [" << static_cast<int>(watch_.seconds()) << " s] " << stage_;
    if (fraction_ > 0) err_ << ", " << static_cast<int>(100 * fraction_) << '%';
    err_ << std::endl;
  }
}

void Console::print(std::string_view text) {
  const std::scoped_lock lock(mutex_);
  if (!(out_ << text << std::flush)) fail(Fault::file, "cannot write to standard output");
}

void Console::tell(std::string_view text) {
  const std::scoped_lock lock(mutex_);
  err_ << "acmg: " << text << std::endl;
}

void Console::warn(const std::string& text) {
  if (std::ranges::find(warnings_, text) != warnings_.end()) return;
  warnings_.push_back(text);
  tell(fmt::format("warning: {}", text));
}

void Console::stage(std::string_view name, double fraction) {
  const std::scoped_lock lock(mutex_);
  stage_ = name;
  fraction_ = fraction;
}

Log Console::log() {
  return {[this](Severity /*severity*/, const std::string& text) { warn(text); }, {}};
}

}  // namespace acmg::cli
