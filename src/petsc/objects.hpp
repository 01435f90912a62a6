// PETSc's error codes as exceptions, and its objects as values that free themselves.
#pragma once

#include <petscksp.h>

#include <array>
#include <exception>
#include <memory>
#include <utility>

#include "core/function_ref.hpp"
#include "core/types.hpp"

namespace acmg::petsc {

#if PETSC_VERSION_GE(3, 23, 0)
using OptionItems = PetscOptionItems;
#else
using OptionItems = PetscOptionItems*;
#endif

/// A call into PETSc failed, and PETSc's error handler has said why.
struct PetscFailure : std::exception {
  explicit PetscFailure(PetscErrorCode failed) : code(failed) {}
  PetscErrorCode code;
};

inline void check(PetscErrorCode code) {
  if (code != 0) throw PetscFailure(code);
}

/// An error in a form that can be sent to other ranks, and made without allocating.
struct Failure {
  PetscErrorCode code{};
  bool is_of_the_matrix = false;
  std::array<char, 1024> message{};
};

/// The exception that is being handled.
Failure current_failure() noexcept;

/// Runs the body of a function that PETSc or its user calls, and hands any exception to PETSc's
/// error handler.
PetscErrorCode guarded(const char* function, FunctionRef<void()> body) noexcept;

template <class Handle>
PetscObject as_object(Handle handle) {
  return reinterpret_cast<PetscObject>(handle);
}

template <class Handle>
bool has_type(Handle handle, const char* type) {
  PetscBool same = PETSC_FALSE;
  check(PetscObjectTypeCompare(as_object(handle), type, &same));
  return same == PETSC_TRUE;
}

/// One reference to a Mat, Vec, PC or PetscSF.
template <class Handle>
class Owned {
 public:
  Owned() = default;
  Owned(Owned&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
  Owned& operator=(Owned&& other) noexcept {
    std::swap(handle_, other.handle_);
    return *this;
  }
  ~Owned() { (void)PetscObjectDereference(as_object(handle_)); }

  operator Handle() const { return handle_; }

  /// For the call that creates the object.
  Handle* address() { return &handle_; }

 private:
  Handle handle_ = nullptr;
};

/// Lets `value` live as long as `object`, in place of any other of that name.
template <class T>
void attach(PetscObject object, const char* name, T value) {
  auto held = std::make_unique<T>(std::move(value));
  Owned<PetscContainer> container;
  check(PetscContainerCreate(PETSC_COMM_SELF, container.address()));
#if PETSC_VERSION_GE(3, 23, 0)
  // The address of the pointer comes as void** or, in later releases, as void*.
  check(PetscContainerSetCtxDestroy(container, [](auto address) -> PetscErrorCode {
    delete static_cast<T*>(*static_cast<void**>(address));
    return {};
  }));
#else
  check(PetscContainerSetUserDestroy(container, [](void* pointer) {
    delete static_cast<T*>(pointer);
    return PetscErrorCode{};
  }));
#endif
  check(PetscContainerSetPointer(container, held.release()));
  check(PetscObjectCompose(object, name, as_object<PetscContainer>(container)));
}

/// Null where nothing of that name was attached.
template <class T>
const T* attached(PetscObject object, const char* name) {
  PetscObject container = nullptr;
  void* pointer = nullptr;
  check(PetscObjectQuery(object, name, &container));
  if (container != nullptr) {
    check(PetscContainerGetPointer(reinterpret_cast<PetscContainer>(container), &pointer));
  }
  return static_cast<const T*>(pointer);
}

/// Calls body(in, out) on this rank's entries of two vectors; it must write all of `out`.
template <class Body>
void with_entries(Vec in, Vec out, const Body& body) {
  PetscInt in_size = 0;
  PetscInt out_size = 0;
  const double* from = nullptr;
  double* to = nullptr;
  check(VecGetLocalSize(in, &in_size));
  check(VecGetLocalSize(out, &out_size));
  check(VecGetArrayRead(in, &from));
  check(VecGetArrayWrite(out, &to));
  body(ConstVector(from, in_size), Vector(to, out_size));
  check(VecRestoreArrayWrite(out, &to));
  check(VecRestoreArrayRead(in, &from));
}

}  // namespace acmg::petsc
