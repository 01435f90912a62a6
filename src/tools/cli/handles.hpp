// The program solves through the C interface, as any caller does. These adapt it to our types.
#pragma once

#include <acmg/acmg.h>

#include <utility>

#include "linalg/complex_form.hpp"
#include "mesh/mesh.hpp"

namespace acmg::cli {

/// Throws the library's message for an error. Returns false for ACMG_NOT_CONVERGED.
bool check(acmg_status status);

template <class T, void (*destroy)(T**)>
class Handle {
 public:
  Handle() = default;
  Handle(Handle&& other) noexcept : pointer_(std::exchange(other.pointer_, nullptr)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(pointer_, other.pointer_);
    return *this;
  }
  ~Handle() { destroy(&pointer_); }

  [[nodiscard]] T* get() const { return pointer_; }

  /// For the call that makes the object.
  T** out() { return &pointer_; }

 private:
  T* pointer_ = nullptr;
};

using MatrixHandle = Handle<acmg_matrix, acmg_matrix_destroy>;
using MeshHandle = Handle<acmg_mesh, acmg_mesh_destroy>;
using SolverHandle = Handle<acmg_solver, acmg_destroy>;
using CompositeHandle = Handle<acmg_composite, acmg_composite_destroy>;

/// These pass their arrays from 1, so that the library's messages count as files do. To spare a
/// copy they renumber the arrays in place, and restore them. The time of the library's calls is
/// added to `seconds`.
MatrixHandle make_handle(Csr& a, double* seconds = nullptr);
MatrixHandle make_complex_handle(const ComplexView& a, double* seconds = nullptr);
MeshHandle make_handle(Mesh& mesh, UnknownMap& unknowns, double* seconds = nullptr);

struct OptionInfo {
  const char* name;
  const char* values;
  const char* usual;
  const char* help;
};

std::vector<OptionInfo> all_options();

/// A copy of a real matrix. The program writes its files itself, so that it can clean up on a
/// signal.
Csr matrix_in(const acmg_matrix* handle);

}  // namespace acmg::cli
