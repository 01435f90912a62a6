#pragma once

#include "composite/recovered/gradient_recovery.hpp"

namespace acmg::composite {

/// For each vertex, 1 where the mesh resolves the field, falling to 0 at a singular point or a
/// kink. There every polynomial fit smooths alike, so that comparing two fits does not show their
/// error.
Buffer<double> resolution_of(const ElementMesh& mesh, const Field& u, const Buffer<char>& known);

}  // namespace acmg::composite
