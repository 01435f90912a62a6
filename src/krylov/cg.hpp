#pragma once

#include <array>

#include "krylov/krylov.hpp"

namespace acmg {

/// Conjugate gradients, for a matrix and a preconditioner that are definite, of either sign.
KrylovResult cg(Operator& a, Operator& m, ConstVector b, Vector x, const KrylovControl& control);

/// The same, with one vector less: it keeps its residual in b.
KrylovResult cg_in_place(Operator& a, Operator& m, Vector b, Vector x,
                         const KrylovControl& control);

/// The same for batch_width interleaved systems, which then share each pass over the matrices.
std::array<KrylovResult, batch_width> cg_batch(
    BatchOperator& a, BatchOperator& m, Vector b, Vector x,
    std::span<const KrylovControl, batch_width> controls);

}  // namespace acmg
