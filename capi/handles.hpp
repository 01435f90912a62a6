// What the opaque handles hold. Matrices and meshes are shared and never change once shared, so
// handles can be destroyed in any order.
#pragma once

#include <acmg/acmg.h>

#include <atomic>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "arguments.hpp"
#include "linalg/csr.hpp"
#include "mesh/mesh.hpp"
#include "solver/solver.hpp"

struct acmg_matrix {
  std::shared_ptr<const acmg::Csr> csr;  ///< finite, with rising columns
  int base = 0;                          ///< what messages call the first row
};

struct acmg_mesh {
  std::shared_ptr<acmg::Mesh> mesh;
  acmg::UnknownMap unknowns;
  int base = 0;
};

struct acmg_solver {
  acmg::Solver solver;

  // For the next setup.
  acmg::Table near_nullspace;
  std::vector<std::shared_ptr<const acmg::Csr>> prolongations;
  acmg::Lists subdomains;

  std::string text;  ///< the last that was handed to the caller
  mutable std::atomic_flag busy;
};

namespace acmg::capi {

/// A handle for the caller to destroy.
inline acmg_matrix* new_matrix(Csr csr, int base) {
  return new acmg_matrix{std::make_shared<const Csr>(std::move(csr)), base};
}

inline acmg_mesh* new_mesh(Mesh mesh, int base) {
  return new acmg_mesh{std::make_shared<Mesh>(std::move(mesh)), {}, base};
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
