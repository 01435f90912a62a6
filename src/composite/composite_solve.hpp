#pragma once

#include "composite/composite_problem.hpp"
#include "solver/solver.hpp"

namespace acmg {

// The composite mesh's calls on a Solver. Each uses that solver's options and log, and leaves its
// warnings in the statistics. One that throws changes nothing, but for an update that is done.

/// Leaves `solver` set up on the system that x solves, and returns whether it converged. `estimate`
/// is empty, or receives the plain solution minus x.
bool solve_composite(Solver& solver, CompositeProblem& problem, Vector x, Vector estimate);

/// The algebraic or geometric operator and load.
composite::LinearSystem composite_system(Solver& solver, CompositeProblem& problem);

/// The recovered form's T u.
Buffer<double> composite_correction(Solver& solver, CompositeProblem& problem, ConstVector u);

}  // namespace acmg
