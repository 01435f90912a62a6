// What is found in the caller's own matrix, and decides the shape of the reduced one.
#pragma once

#include "analysis/dirichlet.hpp"
#include "linalg/team.hpp"
#include "mesh/mesh.hpp"

namespace acmg {

/// What the caller says of a matrix, which always wins over what it shows.
struct Hints {
  Held<MeshView> mesh;
  UnknownMap unknowns;
  std::shared_ptr<const Table> near_nullspace;  ///< [rows][vectors], or null
  int base = 0;                                 ///< what messages call the first row
};

enum class Triangle {
  no,
  upwind,            ///< its rows sum to zero as they are, so it is meant
  half_a_stiffness,  ///< its rows sum to zero once it is mirrored
  unexplained
};

/// For a matrix with entries on one side only, from each row's sum and that of its column without
/// the diagonal. The `diagonal` of a Dirichlet row is NaN.
Triangle explain_triangle(ConstVector diagonal, ConstVector row_sum, ConstVector mirror_sum,
                          const Team& team);

bool is_refused(Triangle triangle, double rows, const MethodOptions& options);

struct Structure {
  DirichletRows dirichlet;
  Triangle triangle = Triangle::no;  ///< whether the free rows have entries on one side only
  UnknownMap nodes;                  ///< empty if row i is node i
  bool nodes_were_detected = false;
  bool discontinuous = false;        ///< see discontinuous.hpp
  Buffer<Index> vertices;            ///< see hierarchical.hpp; empty for another basis
  bool mesh_is_misnumbered = false;  ///< whether the matrix does not couple its elements' nodes
  bool hints_at_system = false;      ///< though no nodes were found
};

/// With `has_given_levels`, which speak of rows, no nodes are looked for.
Structure find_structure(const CsrView& a, const Hints& hints, const MethodOptions& options,
                         const RowsApart& apart, bool has_given_levels);

}  // namespace acmg
