// The bubble of edge (j, k) is 4 l_j l_k. Given gradients g at the vertices, its amplitude is
// (x_k - x_j) . (g_j - g_k) / 8: the height of the edge's midpoint above the mean of its ends.
#pragma once

#include "composite/materials.hpp"
#include "linalg/csr.hpp"

namespace acmg::composite {

/// The matrix, [vertices][vertices] with blocks of dimension x 1, that takes values at the vertices
/// to gradients there: those of a polynomial of `degree` 2 or 3, fitted by weighted least squares
/// on the nearest rings that determine it. A cubic that they do not determine gives way to a
/// quadratic, and where that fails too the row is empty. Only values marked `known` are read.
Csr gradient_recovery(const Simplices& simplices, const Buffer<char>& known, int degree);

/// Says which edges have a bubble. An edge must have one in all of its elements or in none:
/// then the function stays continuous, and the error that remains is mostly local.
struct BubbleMask {
  Buffer<char> no_gradient;  ///< [nodes]
  Buffer<char> unexplained;  ///< [nodes]: a corner of an element that was left out

  [[nodiscard]] bool allows(Index node, Index other) const {
    return no_gradient[node] == 0 && no_gradient[other] == 0 &&
           (unexplained[node] == 0 || unexplained[other] == 0);
  }
};

/// The terms of the operator whose bilinear form is wanted.
struct FormTerms {
  const Materials& materials;
  ConstVector robin;  ///< [nodes]: the boundary's mass coefficient, NaN where unknown; or empty
  ConstVector supg;   ///< [elements]: tau |b|^2; or empty
  bool advection = false;
  bool reaction = false;
};

/// The matrix, [vertices][vertices] with blocks of 1 x dimension, that takes gradients to the form
/// of their bubbles against each vertex's linear test function.
Csr bubble_form(const Simplices& simplices, const BubbleMask& mask, const FormTerms& terms);

/// The Robin coefficient at each node of a natural boundary: what the reaction leaves of its row
/// sum. Empty if that is nothing.
Buffer<double> robin_coefficients(const Simplices& simplices, const AssembledEntries& entries,
                                  const Materials& materials, Index nodes);

/// What the load lacks of the integrals of the caller's source f, for each vertex. The load also
/// holds boundary terms, so it cannot just be replaced: the interior rows show by which rule it was
/// made, and the difference from that rule is returned. `gradients`, [vertices][dimension], are
/// those of f. Refuses a source that no rule turns into the load.
Buffer<double> missing_load(const ScalarProblem& problem, const Simplices& simplices,
                            const Buffer<char>& plain_row, const BubbleMask& mask,
                            ConstVector gradients, Findings& findings);

}  // namespace acmg::composite
