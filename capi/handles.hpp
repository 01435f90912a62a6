// What the opaque handles hold. No handle refers to another, so they can be destroyed in any
// order.
#pragma once

#include <acmg/acmg.h>

#include <atomic>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "arguments.hpp"
#include "linalg/csr.hpp"
#include "mesh/mesh.hpp"
#include "solver/solver.hpp"

struct acmg_matrix {
  using View = acmg::Held<acmg::CsrView>;

  /// Finite, with rising columns.
  [[nodiscard]] View view() const {
    const std::lock_guard lock(mutex);
    return held;
  }

  /// The same, after reading borrowed arrays again, since the caller may have changed them.
  [[nodiscard]] View current_view() const {
    View fresh = read_again ? read_again() : view();
    const std::lock_guard lock(mutex);
    return held = fresh;
  }

  mutable View held;
  int base = 0;                      ///< what messages call the first row
  std::function<View()> read_again;  ///< empty unless the arrays are borrowed
  mutable std::mutex mutex;
  bool is_complex = false;  ///< whether the view is a real form
};

struct acmg_mesh {
  /// With the coordinates, for the length of a call. Borrowed arrays are checked again.
  [[nodiscard]] acmg::MeshView view() const {
    acmg::MeshView whole = read_again ? read_again() : *elements;
    whole.coordinates = &coordinates;
    return whole;
  }

  acmg::Held<acmg::MeshView> elements;
  int base = 0;
  std::function<acmg::MeshView()> read_again;
  acmg::Table coordinates;
  acmg::UnknownMap unknowns;
};

struct acmg_solver {
  acmg::Solver solver;

  // For the next setup.
  std::shared_ptr<const acmg::Table> near_nullspace;
  std::vector<acmg::Held<acmg::CsrView>> prolongations;
  acmg::Lists subdomains;
  acmg::Buffer<acmg::Index> fields;
  acmg::Held<acmg::CsrView> schur;
  std::shared_ptr<const acmg::Gradient> gradient;

  std::string text;  ///< the last that was handed to the caller
  mutable std::atomic_flag busy;
};

namespace acmg::capi {

/// A handle for the caller to destroy.
inline acmg_matrix* new_matrix(Csr csr, int base, bool is_complex = false) {
  return new acmg_matrix{std::make_shared<const Csr>(std::move(csr)), base, {}, {}, is_complex};
}

inline const acmg_matrix& real_matrix(const acmg_matrix* matrix, const char* name) {
  if (required(matrix, name).is_complex)
    fail(Fault::argument, "{} is complex, but this call takes a real matrix", name);
  return *matrix;
}

inline acmg_mesh* new_mesh(Mesh mesh, int base) {
  Table coordinates = std::exchange(mesh.coordinates, {});
  return new acmg_mesh{
      std::make_shared<Mesh>(std::move(mesh)), base, {}, std::move(coordinates), {}};
}

/// Refuses a solver that is NULL or not yet set up.
inline const Solver& set_up(const acmg_solver* handle) {
  const Solver& solver = required(handle, "solver").solver;
  if (!solver.is_set_up())
    fail(Fault::call_order, "the solver is not set up; call acmg_setup first");
  return solver;
}

/// Hands indices to the caller; `none` becomes base - 1.
inline void copy_with_base(Indices indices, int32_t* out, int base) {
  for (const Index index : indices) *out++ = index + base;
}

template <class Handle>
void destroy(Handle** handle) {
  if (handle != nullptr) delete std::exchange(*handle, nullptr);
}

}  // namespace acmg::capi
