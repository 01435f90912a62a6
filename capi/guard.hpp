// Turns exceptions into a status and this thread's message. Every C function that can fail runs its
// whole body inside one of these guards.
#pragma once

#include <acmg/acmg.h>

#include "core/function_ref.hpp"

namespace acmg::capi {

/// `function` is the C function's name, which messages about its arguments begin with.
acmg_status guarded(const char* function, FunctionRef<void()> body) noexcept;

/// For a call that works on `solver`. Refuses a null one, and one that is within another call.
acmg_status guarded(const char* function, const acmg_solver* solver,
                    FunctionRef<void()> body) noexcept;

/// For a solve: `body` returns whether it converged. If not, the solver's advice is the message.
acmg_status guarded_solve(const char* function, acmg_solver* solver,
                          FunctionRef<bool()> body) noexcept;

}  // namespace acmg::capi
