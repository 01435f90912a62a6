#include <cstdio>

#include "core/error.hpp"
#include "core/float_environment.hpp"
#include "petsc/objects.hpp"

namespace acmg::petsc {
namespace {

PetscErrorCode code_of(Fault fault) {
  switch (fault) {
    case Fault::argument:
    case Fault::matrix:
    case Fault::mesh:
    case Fault::option:
      return PETSC_ERR_ARG_WRONG;
    case Fault::call_order:
      return PETSC_ERR_ORDER;
    case Fault::memory:
      return PETSC_ERR_MEM;
    case Fault::limit:
    case Fault::refused:
      return PETSC_ERR_SUP;
    default:
      return PETSC_ERR_LIB;
  }
}

Failure make_failure(PetscErrorCode code, const char* message) {
  Failure failure{code};
  std::snprintf(failure.message.data(), failure.message.size(), "acmg: %s", message);
  return failure;
}

}  // namespace

Failure current_failure() noexcept {
  try {
    throw;
  } catch (const Failure& failure) {
    return failure;
  } catch (const PetscFailure& failure) {
    return make_failure(failure.code, "a call into PETSc failed");
  } catch (const Error& error) {
    Failure failure = make_failure(code_of(error.fault()), error.what());
    failure.is_of_the_matrix = error.fault() == Fault::matrix;
    return failure;
  } catch (const std::bad_alloc&) {
    return make_failure(PETSC_ERR_MEM, "out of memory");
  } catch (const std::exception& error) {
    return make_failure(PETSC_ERR_LIB, error.what());
  }
}

PetscErrorCode guarded(const char* function, FunctionRef<void()> body) noexcept {
  try {
    const DefaultFloatEnvironment without_traps;
    body();
    return {};
  } catch (const PetscFailure& failure) {
    return PetscError(PETSC_COMM_SELF, __LINE__, function, __FILE__, failure.code,
                      PETSC_ERROR_REPEAT, " ");
  } catch (...) {
    // On a wider communicator PETSc's usual handler would end every rank but the first.
    const Failure failure = current_failure();
    return PetscError(PETSC_COMM_SELF, __LINE__, function, __FILE__, failure.code,
                      PETSC_ERROR_INITIAL, "%s", failure.message.data());
  }
}

}  // namespace acmg::petsc
