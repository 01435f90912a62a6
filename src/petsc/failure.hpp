#pragma once

#include <array>

#include "core/function_ref.hpp"
#include "petsc/objects.hpp"

namespace acmg::petsc {

/// An error in a form that can be sent to other ranks, and made without allocating.
struct Failure {
  PetscErrorCode code{};
  std::array<char, 1024> message{};
};

/// The exception that is being handled.
Failure current_failure() noexcept;

/// Runs the body of a function that PETSc or its user calls, and hands any exception to PETSc's
/// error handler.
PetscErrorCode guarded(const char* function, FunctionRef<void()> body) noexcept;

}  // namespace acmg::petsc
