#pragma once

#include <array>

#include "core/function_ref.hpp"
#include "krylov/krylov.hpp"

namespace acmg {

/// Conjugate gradients, for a matrix and a preconditioner that are definite, of either sign.
KrylovResult cg(const Csr& a, Operator& m, ConstVector b, Vector x, const KrylovControl& control);

/// The same for batch_width interleaved systems, which then share each pass over the matrices.
/// `m` takes and gives interleaved vectors.
std::array<KrylovResult, batch_width> cg_batch(
    const Csr& a, FunctionRef<void(ConstVector, Vector)> m, ConstVector b, Vector x,
    std::span<const KrylovControl, batch_width> controls);

}  // namespace acmg
