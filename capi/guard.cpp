#include "guard.hpp"

#include <array>
#include <cstdio>
#include <new>
#include <stdexcept>

#include "arguments.hpp"
#include "core/float_environment.hpp"
#include "handles.hpp"

namespace acmg::capi {
namespace {

// A fixed array, so that running out of memory can be reported too.
thread_local std::array<char, 4096> last_error{};

acmg_status record(Fault fault, const char* function, const char* message) {
  const bool concerns_call = fault == Fault::argument || fault == Fault::call_order ||
                             fault == Fault::memory || fault == Fault::internal;
  std::snprintf(last_error.data(), last_error.size(), "%s%s%s", concerns_call ? function : "",
                concerns_call ? ": " : "", message);
  return static_cast<acmg_status>(fault);
}

class ExclusiveUse {
 public:
  explicit ExclusiveUse(const acmg_solver& solver) : busy_(solver.busy) {
    if (busy_.test_and_set(std::memory_order_acquire)) {
      fail(Fault::call_order,
           "the solver is within another call; it serves one thread at a time, and its callbacks "
           "may only read its statistics");
    }
  }
  ~ExclusiveUse() { busy_.clear(std::memory_order_release); }
  ExclusiveUse(const ExclusiveUse&) = delete;
  ExclusiveUse& operator=(const ExclusiveUse&) = delete;

 private:
  std::atomic_flag& busy_;
};

}  // namespace

acmg_status guarded(const char* function, FunctionRef<void()> body) noexcept {
  const DefaultFloatEnvironment environment;
  try {
    body();
    return ACMG_OK;
  } catch (const Error& error) {
    return record(error.fault(), function, error.what());
  } catch (const std::bad_alloc&) {
    return record(Fault::memory, function, "out of memory");
  } catch (const std::length_error&) {
    return record(Fault::memory, function, "out of memory: an array would be too large");
  } catch (const std::exception& error) {
    return record(Fault::internal, function, error.what());
  } catch (...) {
    return record(Fault::internal, function, "a callback threw an exception");
  }
}

acmg_status guarded(const char* function, const acmg_solver* solver,
                    FunctionRef<void()> body) noexcept {
  return guarded(function, [&] {
    const ExclusiveUse use(required(solver, "solver"));
    body();
  });
}

acmg_status guarded_solve(const char* function, acmg_solver* solver,
                          FunctionRef<bool()> body) noexcept {
  bool converged = false;
  const acmg_status status = guarded(function, solver, [&] { converged = body(); });
  if (status != ACMG_OK || converged) return status;
  const Statistics& statistics = solver->solver.statistics();
  std::snprintf(last_error.data(), last_error.size(), "not converged after %d iterations: %s",
                statistics.iterations, statistics.advice.c_str());
  return ACMG_NOT_CONVERGED;
}

}  // namespace acmg::capi

const char* acmg_last_error() {
  return acmg::capi::last_error.data();
}

acmg_status acmg_set_last_error(acmg_status status, const char* message) {
  using namespace acmg;
  const acmg_status refusal = capi::guarded(__func__, [&] {
    if (status >= 0) fail(Fault::argument, "status is {}; it must be an error", status);
    // A copy, since the message may be a piece of the last one.
    const std::string text = capi::required_text(message, "message");
    std::snprintf(capi::last_error.data(), capi::last_error.size(), "%s", text.c_str());
  });
  return refusal == ACMG_OK ? status : refusal;
}

const char* acmg_version() {
  return ACMG_VERSION_TEXT;
}
