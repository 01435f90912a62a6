// Systems as users have them, each with a solution from a direct solve of its clean form.
#pragma once

#include <gmock/gmock.h>

#include <functional>
#include <string>

#include "linalg/triplets.hpp"
#include "solver/solver.hpp"
#include "support/grid_operators.hpp"
#include "support/random_mesh.hpp"
#include "support/scalar_boundary.hpp"
#include "tools/fem/elasticity.hpp"
#include "tools/fem/grid.hpp"

namespace acmg::field {

using Values = Buffer<double>;
using RowValue = std::function<double(Index row)>;

struct Case {
  Csr a;
  Values b;
  Mesh mesh;
  Values solution{};
  UnknownMap unknowns{};
  Table near_nullspace{};
  std::vector<Values> null_vectors{};  ///< errors along these do not count
  Values units{};                      ///< errors count after multiplying by these
};

/// Solves the system directly for `solution`.
Case make_case(fem::LinearSystem system, Mesh mesh);

Mesh triangles(Index cells = 48);
Mesh tetrahedra(Index cells = 10);

/// Two copies of a mesh, side by side.
Mesh two_bodies(const Mesh& mesh);

bool on_left(const Point& p);
double boundary_value(const Point& p);

/// Poisson's equation with nonzero values all around.
Case poisson(const Mesh& mesh, fem::Columns columns = fem::Columns::eliminated);
Case advection(const Mesh& mesh);

/// With no constraints, and no solution yet.
fem::LinearSystem free_poisson(const Mesh& mesh);
fem::LinearSystem free_solid(const Mesh& mesh, double young = 1);

/// A body under its weight, clamped on the left.
Case solid(const Mesh& mesh, double young = 1, fem::Columns columns = fem::Columns::eliminated);

/// A singular matrix with a consistent load.
Case floating(Csr a, const Mesh& mesh, std::vector<Values> null_vectors);

/// The same system as diag(row) A diag(column).
Case rescaled(Case clean, const RowValue& row, const RowValue& column);

/// Row i becomes row new_row[i], or goes where that is `none`. The mesh stays as it is.
Case renumbered(const Case& clean, Indices new_row);

/// Numbers that drop the rows of the identity.
Buffer<Index> free_row_numbers(const Csr& a);

std::vector<Triplet> triplets_of(const Csr& a);
Csr without_zeros(const Csr& a);

/// 10 to a power between -decades and decades, at random for each row.
RowValue random_units(double decades, unsigned seed = 0);
double unit(Index row);

enum class Given { matrix, elements, coordinates };

Problem problem_of(const Case& system, Given given);

struct Result {
  Statistics statistics;
  Values x;
  double error = 0;  ///< the largest, over the solution's largest entry

  /// Empty if it was not detected.
  [[nodiscard]] std::string detected(const std::string& name) const;
  [[nodiscard]] std::string planned(const std::string& name) const;
};

Result solve_with(Solver& solver, const Case& system);

/// `options` holds NAME=VALUE pairs, separated by spaces.
Result solve(const Case& system, Given given, const std::string& options = "");

/// Expects success with default options: at most 30 iterations and an error below 1e-5.
Result expect_solved(const Case& system, Given given);

/// The same from the matrix alone, and with the mesh and its coordinates, whose result it returns.
Result expect_solved(const Case& system);

/// The message of the error that a call throws; empty if it throws none.
std::string refusal_of(const std::function<void()>& call);

}  // namespace acmg::field
