#include <dlfcn.h>
#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <cmath>
#include <thread>

#include "core/sanitizer.hpp"

namespace {

class Plugin {
 public:
  explicit Plugin(const char* path) : handle_(dlopen(path, RTLD_NOW | RTLD_LOCAL)) {
    if (handle_ == nullptr) throw std::runtime_error(dlerror());
    solve_ = reinterpret_cast<double (*)()>(dlsym(handle_, "solve_with_threads"));
  }
  ~Plugin() { dlclose(handle_); }
  Plugin(const Plugin&) = delete;
  Plugin& operator=(const Plugin&) = delete;

  [[nodiscard]] bool solves() const { return std::abs(solve_() / (20000.0 * 20001) - 1) < 1e-6; }

 private:
  void* handle_;
  double (*solve_)() = nullptr;
};

/// Whether `body` returns true in a child, and does so in time.
template <class Body>
bool holds_in_child(const Body& body) {
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    _exit(body() ? 0 : 1);
  }
  int status = -1;
  return waitpid(child, &status, 0) == child && status == 0;
}

class Host : public testing::TestWithParam<const char*> {};

// Each test runs in a child, so that it starts with nothing loaded.
TEST_P(Host, SurvivesUnloadingAfterAThreadedCall) {
  EXPECT_TRUE(holds_in_child([] {
    for (int round = 0; round < 3; ++round) {
      if (!Plugin(GetParam()).solves()) return false;
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
    return true;
  }));
}

TEST_P(Host, ForksAfterAThreadedCall) {
  EXPECT_TRUE(holds_in_child([] {
    const Plugin plugin(GetParam());
    const auto solves = [&] { return plugin.solves(); };
    return solves() && holds_in_child([&] { return solves() && holds_in_child(solves); }) &&
           solves();
  }));
}

TEST_P(Host, ForksWhileAnotherThreadIsWithinACall) {
  if (ACMG_SANITIZED) GTEST_SKIP() << "the sanitizer's own allocator may be locked in the child";
  EXPECT_TRUE(holds_in_child([] {
    const Plugin plugin(GetParam());
    // A first call also fills the local statics, whose guards no library can free in a child.
    bool holds = plugin.solves();
    const std::jthread busy([&](const std::stop_token& stop) {
      while (!stop.stop_requested() && plugin.solves()) {
      }
    });
    for (int round = 0; round < 5 && holds; ++round)
      holds = holds_in_child([&] { return plugin.solves(); });
    return holds;
  }));
}

INSTANTIATE_TEST_SUITE_P(Linked, Host, testing::Values(ACMG_ON_SHARED, ACMG_ON_STATIC),
                         [](const auto& one) { return one.index == 0 ? "shared" : "static"; });

}  // namespace
