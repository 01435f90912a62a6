// Between PETSc's solvers and maps on a rank's own entries.
#pragma once

#include <functional>

#include "petsc/objects.hpp"

namespace acmg::petsc {

/// out = M in, or M^T in.
using Map = std::function<void(ConstVector in, Vector out, bool transposed)>;

PC preconditioner_of(KSP solver, PCType type);

void precondition_with(KSP solver, Map map, const char* name);

/// Calls body(in, out) on vectors that lie in these arrays, and fit a square matrix.
void with_vectors(Mat matrix, ConstVector in, Vector out, FunctionRef<void(Vec, Vec)> body);

}  // namespace acmg::petsc
