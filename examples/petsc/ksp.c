/* A PETSc program whose solve knows nothing of acmg. Run it on any number of ranks with
 *     -dll_append PATH/libacmg_petsc.so -pc_type acmg
 * It calls libacmg only to compare the iterations with acmg_solve's. */
#include <petscksp.h>

#include "../poisson_setup.h"

static PetscErrorCode solve_by_ksp(const Poisson* p, PetscInt* iterations) {
  Mat a;
  Vec x, b;
  KSP ksp;
  PetscInt first, end;
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, p->nodes, p->nodes, 5, NULL,
                         5, NULL, &a));
  PetscCall(MatGetOwnershipRange(a, &first, &end));
  for (PetscInt row = first; row < end; ++row) {
    for (int32_t k = p->row_start[row]; k < p->row_start[row + 1]; ++k) {
      PetscCall(MatSetValue(a, row, p->columns[k], p->values[k], INSERT_VALUES));
    }
  }
  PetscCall(MatAssemblyBegin(a, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(a, MAT_FINAL_ASSEMBLY));
  PetscCall(VecCreateMPIWithArray(PETSC_COMM_WORLD, 1, end - first, p->nodes, p->b + first, &b));
  PetscCall(VecDuplicate(b, &x));

  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOperators(ksp, a, a));
  PetscCall(KSPSetType(ksp, KSPCG));
  PetscCall(KSPSetNormType(ksp, KSP_NORM_UNPRECONDITIONED));
  PetscCall(KSPSetTolerances(ksp, 1e-8, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(KSPSetErrorIfNotConverged(ksp, PETSC_TRUE));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(KSPSolve(ksp, b, x));
  PetscCall(KSPGetIterationNumber(ksp, iterations));

  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&b));
  return MatDestroy(&a);
}

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  Poisson problem = poisson_create(201);
  PetscInt iterations = 0;
  PetscCall(solve_by_ksp(&problem, &iterations));

  acmg_matrix* matrix = NULL;
  acmg_solver* solver = NULL;
  check(acmg_matrix_from_csr(problem.nodes, problem.row_start, problem.columns, problem.values, 0,
                             ACMG_GENERAL, &matrix));
  check(acmg_create(&solver));
  check(acmg_setup(solver, matrix, NULL)); /* with no elements, like the KSP */
  acmg_matrix_destroy(&matrix);
  const int right = matches_acmg_solve(solver, &problem, (int)iterations);
  acmg_destroy(&solver);
  poisson_destroy(&problem);
  PetscCall(PetscFinalize());
  return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
