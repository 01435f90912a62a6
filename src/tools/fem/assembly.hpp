#pragma once

#include "core/function_ref.hpp"
#include "core/lists.hpp"
#include "linalg/csr.hpp"

namespace acmg::fem {

struct LinearSystem {
  Csr matrix;  ///< with rising columns
  Buffer<double> rhs;
};

/// Adds an element's integrals to its zeroed matrix[m][m] and load[m], where m is its nodes times
/// the components, interleaved. It is called from several threads at once.
using ElementKernel = FunctionRef<void(Index element, Vector matrix, Vector load)>;

/// Sums the elements' integrals, in the elements' order. Node i has rows i * components + c.
LinearSystem assemble(const Lists& elements, Index nodes, int components, ElementKernel kernel);

/// What becomes of the columns of constrained unknowns. Their rows become identity rows.
enum class Columns { kept, eliminated };

/// Imposes x[i] = values[i] wherever fixed[i] is nonzero.
void constrain(LinearSystem& system, std::span<const char> fixed, ConstVector values,
               Columns columns);

}  // namespace acmg::fem
