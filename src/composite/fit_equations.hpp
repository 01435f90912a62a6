// Each assembled entry is an equation for the coefficients around it.
#pragma once

#include "composite/assembled_entries.hpp"

namespace acmg::composite {

/// Equations for one term of the operator, each divided by its size for K = 1.
struct FitEquations {
  int first = 0;       ///< where the term starts in Coefficients::values
  int components = 0;  ///< 0 for a term that the operator lacks

  /// [equations][1 + dimension][components]: the factor of each component's value, then of its
  /// slope along each axis, taken about the equation's own vertex.
  Table factors;
  Buffer<double> entry;
};

/// An edge whose entries are pure. The equations are about its vertex `from`.
struct PureEdge {
  Index from;
  Index to;
  double mass;  ///< the mass matrix's entry, scaled as the equations are
};

struct OperatorEquations {
  Buffer<PureEdge> edges;
  Lists edges_at;  ///< of each vertex

  FitEquations reaction;   ///< [vertices], from the row sums
  FitEquations advection;  ///< [edges], from the antisymmetric part
  FitEquations diffusion;  ///< [edges], from the symmetric part, which also holds the mass
};

OperatorEquations operator_equations(const Simplices& simplices, const AssembledEntries& entries);

}  // namespace acmg::composite
