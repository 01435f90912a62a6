#include "arguments.hpp"
#include "core/parallel.hpp"
#include "guard.hpp"
#include "handles.hpp"

using namespace acmg;
using namespace acmg::capi;

namespace {

/// How many doubles make a number.
enum Numbers { real_numbers = 1, complex_numbers = 2 };

/// The solver, once it is known to be set up for n rows of such numbers.
Solver& ready_for(acmg_solver* solver, int64_t n, Numbers numbers) {
  if (set_up(solver).is_complex() && numbers == real_numbers)
    fail(Fault::argument,
         "the solver is set up on a complex matrix; use the call that ends in _complex");
  if (!set_up(solver).is_complex() && numbers == complex_numbers) {
    fail(Fault::argument,
         "the solver is set up on a real matrix; pass the real and the imaginary part as two "
         "vectors to the call without _complex");
  }
  check_length(n, "n", set_up(solver).rows(), "the number of rows of the matrix");
  return solver->solver;
}

void check_count(int32_t count) {
  if (count < 1) fail(Fault::argument, "count is {}; it must be positive", count);
}

acmg_status apply_preconditioner(const char* function, void (Solver::*apply)(ConstVector, Vector),
                                 acmg_solver* solver, int64_t n, int32_t count, const double* r,
                                 double* z, Numbers numbers = real_numbers) {
  return guarded(function, solver, [&] {
    Solver& ready = ready_for(solver, n, numbers);
    check_count(count);
    const ConstVector in = required_array(r, n * numbers * count, "r");
    const Vector out = required_array(z, n * numbers * count, "z");
    if (r != z) check_disjoint(in, "r", out, "z");
    (ready.*apply)(in, out);
  });
}

acmg_status solve_systems(const char* function, acmg_solver* solver, int64_t n, int32_t count,
                          const double* b, double* x, Numbers numbers = real_numbers) {
  return guarded_solve(function, solver, [&] {
    Solver& ready = ready_for(solver, n, numbers);
    check_count(count);
    const ConstVector loads = required_array(b, n * numbers * count, "b");
    const Vector solutions = required_array(x, n * numbers * count, "x");
    check_disjoint(loads, "b", solutions, "x");
    return ready.solve(loads, solutions, count);
  });
}

}  // namespace

acmg_status acmg_create(acmg_solver** solver) {
  return guarded(__func__, [&] {
    required(solver, "solver");
    *solver = new acmg_solver();
  });
}

void acmg_destroy(acmg_solver** solver) {
  destroy(solver);
}

acmg_status acmg_setup(acmg_solver* solver, const acmg_matrix* matrix, const acmg_mesh* mesh) {
  return guarded(__func__, solver, [&] {
    const ThreadScope threads(solver->solver.options.threads);
    Problem problem;
    problem.matrix = required(matrix, "matrix").current_view();
    problem.is_complex = matrix->is_complex;
    if (problem.matrix->rows != problem.matrix->columns) {
      fail(Fault::matrix, "the matrix has {} rows and {} columns; it must be square",
           problem.rows(), problem.matrix->columns / (problem.is_complex ? 2 : 1));
    }
    problem.base = matrix->base;
    if (mesh != nullptr) {
      problem.mesh = Held<MeshView>(mesh->view());
      problem.unknowns = mesh->unknowns;
      problem.borrowed_mesh = mesh->read_again;
    }
    problem.near_nullspace = solver->near_nullspace;
    problem.subdomains = solver->subdomains;
    problem.fields = solver->fields;
    problem.schur = solver->schur;
    problem.gradient = solver->gradient;
    for (const auto& p : solver->prolongations) {
      problem.coarsenings.emplace_back().prolongation = copy_of(*p);
    }
    solver->solver.setup(problem);
  });
}

acmg_status acmg_update(acmg_solver* solver, const acmg_matrix* matrix) {
  return guarded(__func__, solver, [&] {
    const ThreadScope threads(set_up(solver).options.threads);
    if (required(matrix, "matrix").is_complex != solver->solver.is_complex()) {
      fail(Fault::matrix, "the matrix is {}, but that of the setup was not; set up again",
           matrix->is_complex ? "complex" : "real");
    }
    solver->solver.update(matrix->current_view());
  });
}

acmg_status acmg_apply(acmg_solver* solver, int64_t n, const double* r, double* z) {
  return apply_preconditioner(__func__, &Solver::apply, solver, n, 1, r, z);
}

acmg_status acmg_apply_many(acmg_solver* solver, int64_t n, int32_t count, const double* r,
                            double* z) {
  return apply_preconditioner(__func__, &Solver::apply, solver, n, count, r, z);
}

acmg_status acmg_apply_transposed(acmg_solver* solver, int64_t n, const double* r, double* z) {
  return apply_preconditioner(__func__, &Solver::apply_transposed, solver, n, 1, r, z);
}

acmg_status acmg_solve(acmg_solver* solver, int64_t n, const double* b, double* x) {
  return solve_systems(__func__, solver, n, 1, b, x);
}

acmg_status acmg_solve_many(acmg_solver* solver, int64_t n, int32_t count, const double* b,
                            double* x) {
  return solve_systems(__func__, solver, n, count, b, x);
}

acmg_status acmg_apply_complex(acmg_solver* solver, int64_t n, const double* r, double* z) {
  return apply_preconditioner(__func__, &Solver::apply, solver, n, 1, r, z, complex_numbers);
}

acmg_status acmg_apply_many_complex(acmg_solver* solver, int64_t n, int32_t count, const double* r,
                                    double* z) {
  return apply_preconditioner(__func__, &Solver::apply, solver, n, count, r, z, complex_numbers);
}

acmg_status acmg_apply_adjoint_complex(acmg_solver* solver, int64_t n, const double* r, double* z) {
  return apply_preconditioner(__func__, &Solver::apply_transposed, solver, n, 1, r, z,
                              complex_numbers);
}

acmg_status acmg_solve_complex(acmg_solver* solver, int64_t n, const double* b, double* x) {
  return solve_systems(__func__, solver, n, 1, b, x, complex_numbers);
}

acmg_status acmg_solve_many_complex(acmg_solver* solver, int64_t n, int32_t count, const double* b,
                                    double* x) {
  return solve_systems(__func__, solver, n, count, b, x, complex_numbers);
}
