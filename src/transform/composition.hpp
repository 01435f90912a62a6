// Which systems are preconditioned by a composition of hierarchies, each for a definite block.
#pragma once

#include "analysis/phases.hpp"
#include "linalg/scaling.hpp"
#include "transform/problem.hpp"

namespace acmg {

struct Composition {
  enum Kind { single_hierarchy, saddle_point, edge_elements, complex_parts };

  Kind kind = single_hierarchy;
  Buffer<char> is_constraint{};  ///< for each of the caller's rows of a saddle point
  Phases phases{};

  explicit operator bool() const { return kind != single_hierarchy; }
};

/// Refuses hints that do not fit the matrix. Unless it `has_multipliers` for sure, only a sample is
/// searched for them.
Composition choose_composition(const Problem& problem, const MethodOptions& options,
                               bool has_multipliers);

/// Whether new values `a` have the same constraints, or about the same phases.
bool still_holds(const Composition& composition, const CsrView& a, Problem problem,
                 const MethodOptions& options);

/// Whether edges or constraints explain why the rows are no multiple of the nodes.
bool outgrows_its_mesh(const Problem& problem);

/// The matrix with no hints, but that the two parts of a complex unknown are a node.
Problem without_hints(const Problem& problem);

/// Units in which both fields of a reduced saddle point count alike; empty where they do already,
/// unless it is `forced`. `is_constraint` goes by the rows of `a`.
Scaling balance_fields(const Csr& a, std::span<const char> is_constraint, bool forced);

}  // namespace acmg
