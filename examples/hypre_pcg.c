/* hypre's PCG on one rank, with acmg as its preconditioner. */
#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <_hypre_parcsr_mv.h>
#include <mpi.h>

#include "poisson_setup.h"

static HYPRE_Int apply(HYPRE_Solver solver, HYPRE_ParCSRMatrix a, HYPRE_ParVector r,
                       HYPRE_ParVector z) {
  hypre_Vector* in = hypre_ParVectorLocalVector(r);
  hypre_Vector* out = hypre_ParVectorLocalVector(z);
  (void)a;
  check(acmg_apply((acmg_solver*)solver, hypre_VectorSize(in), hypre_VectorData(in),
                   hypre_VectorData(out)));
  return 0;
}

static HYPRE_Int already_set_up(HYPRE_Solver solver, HYPRE_ParCSRMatrix a, HYPRE_ParVector b,
                                HYPRE_ParVector x) {
  (void)solver, (void)a, (void)b, (void)x;
  return 0;
}

static HYPRE_IJMatrix make_matrix(const Poisson* p) {
  HYPRE_IJMatrix a;
  HYPRE_IJMatrixCreate(MPI_COMM_SELF, 0, p->nodes - 1, 0, p->nodes - 1, &a);
  HYPRE_IJMatrixSetObjectType(a, HYPRE_PARCSR);
  HYPRE_IJMatrixInitialize(a);
  for (HYPRE_BigInt row = 0; row < p->nodes; ++row) {
    const int32_t first = p->row_start[row];
    HYPRE_Int count = p->row_start[row + 1] - first;
    HYPRE_IJMatrixSetValues(a, 1, &count, &row, p->columns + first, p->values + first);
  }
  HYPRE_IJMatrixAssemble(a);
  return a;
}

/* Zero where `values` is NULL. */
static HYPRE_IJVector make_vector(int32_t n, const double* values) {
  HYPRE_IJVector v;
  HYPRE_IJVectorCreate(MPI_COMM_SELF, 0, n - 1, &v);
  HYPRE_IJVectorSetObjectType(v, HYPRE_PARCSR);
  HYPRE_IJVectorInitialize(v);
  if (values != NULL) HYPRE_IJVectorSetValues(v, n, NULL, values);
  HYPRE_IJVectorAssemble(v);
  return v;
}

/* Returns the number of iterations. */
static int solve_by_pcg(const Poisson* p, acmg_solver* solver) {
  HYPRE_IJMatrix a = make_matrix(p);
  HYPRE_IJVector b = make_vector(p->nodes, p->b);
  HYPRE_IJVector x = make_vector(p->nodes, NULL);
  void *parallel_a, *parallel_b, *parallel_x;
  HYPRE_IJMatrixGetObject(a, &parallel_a);
  HYPRE_IJVectorGetObject(b, &parallel_b);
  HYPRE_IJVectorGetObject(x, &parallel_x);

  HYPRE_Solver pcg;
  HYPRE_Int iterations;
  HYPRE_ParCSRPCGCreate(MPI_COMM_SELF, &pcg);
  HYPRE_ParCSRPCGSetTol(pcg, 1e-8);
  HYPRE_ParCSRPCGSetTwoNorm(pcg, 1);
  HYPRE_ParCSRPCGSetPrecond(pcg, apply, already_set_up, (HYPRE_Solver)solver);
  HYPRE_ParCSRPCGSetup(pcg, parallel_a, parallel_b, parallel_x);
  HYPRE_ParCSRPCGSolve(pcg, parallel_a, parallel_b, parallel_x);
  HYPRE_ParCSRPCGGetNumIterations(pcg, &iterations);

  HYPRE_ParCSRPCGDestroy(pcg);
  HYPRE_IJVectorDestroy(x);
  HYPRE_IJVectorDestroy(b);
  HYPRE_IJMatrixDestroy(a);
  return iterations;
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  HYPRE_Init();
  Poisson problem = poisson_create(201);
  acmg_solver* solver = set_up(&problem);

  const int iterations = solve_by_pcg(&problem, solver);
  const int right = HYPRE_GetError() == 0 && matches_acmg_solve(solver, &problem, iterations);

  acmg_destroy(&solver);
  poisson_destroy(&problem);
  HYPRE_Finalize();
  MPI_Finalize();
  return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
