#include "arguments.hpp"
#include "composite/composite_solve.hpp"
#include "core/offsets.hpp"
#include "guard.hpp"
#include "handles.hpp"

using namespace acmg;
using namespace acmg::capi;

struct acmg_composite {
  CompositeProblem problem;
};

namespace {

/// The problem, once it is known to have n rows.
CompositeProblem& problem_with_rows(acmg_composite* composite, int64_t n) {
  CompositeProblem& problem = required(composite, "composite").problem;
  check_length(n, "n", problem.given().rows(), "the number of rows of the matrix");
  return problem;
}

}  // namespace

acmg_status acmg_composite_create(const acmg_matrix* matrix, const acmg_mesh* mesh, int64_t n,
                                  const double* b, acmg_composite** composite) {
  return guarded(__func__, [&] {
    check_length(n, "n", real_matrix(matrix, "matrix").view()->rows,
                 "the number of rows of the matrix");
    required(mesh, "mesh");
    required(composite, "composite");
    *composite = new acmg_composite{
        CompositeProblem({std::make_shared<Csr>(copy_of(*matrix->current_view())),
                          std::make_shared<Mesh>(copy_of(mesh->view())), mesh->unknowns,
                          required_array(b, n, "b"), matrix->base})};
  });
}

void acmg_composite_destroy(acmg_composite** composite) {
  destroy(composite);
}

acmg_status acmg_composite_set_load(acmg_composite* composite, int64_t n, const double* b) {
  return guarded(__func__, [&] {
    problem_with_rows(composite, n).change().set_load(required_array(b, n, "b"));
  });
}

acmg_status acmg_composite_update(acmg_composite* composite, const acmg_matrix* matrix, int64_t n,
                                  const double* b) {
  return guarded(__func__, [&] {
    CompositeProblem& problem = problem_with_rows(composite, n);
    problem.change().set_values(
        std::make_shared<Csr>(copy_of(*real_matrix(matrix, "matrix").current_view())),
        required_array(b, n, "b"));
  });
}

acmg_status acmg_composite_set_coarse(acmg_composite* composite, const acmg_matrix* coarse_matrix,
                                      int64_t coarse_n, const double* coarse_b,
                                      const int32_t* fine_rows, int32_t base) {
  return guarded(__func__, [&] {
    CompositeProblem& problem = required(composite, "composite").problem;
    const Csr a = copy_of(*real_matrix(coarse_matrix, "coarse_matrix").current_view());
    check_length(coarse_n, "coarse_n", a.rows, "the number of rows of the coarse matrix");
    check_base(base);
    problem.change().set_coarse(a, required_array(coarse_b, coarse_n, "coarse_b"),
                                fine_rows == nullptr ? Indices() : Indices(fine_rows, coarse_n),
                                base);
  });
}

acmg_status acmg_composite_set_alpha(acmg_composite* composite, int64_t n, const double* alpha) {
  return guarded(__func__, [&] {
    problem_with_rows(composite, n).change().set_alpha(required_array(alpha, n, "alpha"));
  });
}

acmg_status acmg_composite_set_regions(acmg_composite* composite, int64_t elements,
                                       const int32_t* regions) {
  return guarded(__func__, [&] {
    CompositeProblem& problem = required(composite, "composite").problem;
    check_length(elements, "elements", problem.given().mesh->elements.size(),
                 "the number of elements of the mesh");
    problem.set_regions(required_array(regions, elements, "regions"));
  });
}

acmg_status acmg_composite_set_source(acmg_composite* composite, int64_t n, const double* f) {
  return guarded(__func__, [&] {
    CompositeProblem& problem = required(composite, "composite").problem;
    const composite::GivenSystem& given = problem.given();
    check_length(n, "n", std::int64_t{given.callers_nodes()} * given.components,
                 given.components == 1 ? "the number of nodes of the mesh"
                                       : "the nodes of the mesh times their unknowns");
    problem.change().set_source(required_array(f, n, "f"));
  });
}

acmg_status acmg_composite_solve(acmg_solver* solver, acmg_composite* composite, int64_t n,
                                 double* x, double* error_estimate) {
  return guarded_solve(__func__, solver, [&] {
    CompositeProblem& problem = problem_with_rows(composite, n);
    const Vector solution = required_array(x, n, "x");
    const Vector estimate = error_estimate == nullptr ? Vector() : Vector(error_estimate, n);
    check_disjoint(solution, "x", estimate, "error_estimate");
    return solve_composite(solver->solver, problem, solution, estimate);
  });
}

acmg_status acmg_composite_operator(acmg_solver* solver, acmg_composite* composite,
                                    acmg_matrix** matrix, int64_t n, double* load) {
  return guarded(__func__, solver, [&] {
    CompositeProblem& problem = problem_with_rows(composite, n);
    required(matrix, "matrix");
    const Vector out = required_array(load, n, "load");
    composite::LinearSystem system = composite_system(solver->solver, problem);
    *matrix = new_matrix(std::move(system.matrix), problem.given().base);
    std::ranges::copy(system.load, out.begin());
  });
}

acmg_status acmg_composite_correction(acmg_solver* solver, acmg_composite* composite, int64_t n,
                                      const double* u, double* correction) {
  return guarded(__func__, solver, [&] {
    CompositeProblem& problem = problem_with_rows(composite, n);
    const ConstVector in = required_array(u, n, "u");
    const Vector out = required_array(correction, n, "correction");
    check_finite(in, "u", problem.given().base);
    std::ranges::copy(composite_correction(solver->solver, problem, in), out.begin());
  });
}
