// Each assembled entry is an equation for the coefficients around it.
#pragma once

#include "composite/recovered/assembled_entries.hpp"

namespace acmg::composite {

/// Equations for one term of the operator, each divided by its size for K = 1.
struct FitEquations {
  int first = 0;       ///< where the term starts in Coefficients::values
  int components = 0;  ///< 0 for a term that the operator lacks
  int height = 1;      ///< the equations of one edge: the entries of its block

  /// [equations][1 + dimension][components]: the factor of each component's value, then of its
  /// slope along each axis, taken about the equation's own vertex.
  Table factors;
  Buffer<double> entry;
};

/// Two vertices of an element, whose entries are pure. The equations are about `from`.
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
  FitEquations stiffness;  ///< [edges], from the symmetric part, which also holds the mass
};

/// Those of the listed vertices, which rise, and of their edges. Elements that are not simplices
/// are integrated with `gauss_points` along each axis.
OperatorEquations operator_equations(const ElementMesh& mesh, const AssembledEntries& entries,
                                     Indices vertices, int gauss_points);

}  // namespace acmg::composite
