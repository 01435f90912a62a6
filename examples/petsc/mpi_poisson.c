/* -div grad u = 1 on the unit square with u = 0 around it, on bilinear elements. Each rank
 * assembles some of the elements, and gives acmg those. Run it on any number of ranks; try
 * -ksp_view. */
#include <acmg/petsc.h>
#include <petscksp.h>

enum { cells = 128, side = cells + 1, nodes = side * side };

static PetscErrorCode assemble(PetscInt elements, const PetscInt* element_nodes, Mat a, Vec b) {
  const PetscScalar s = 1.0 / 6, f = 0.25 / (cells * cells);
  const PetscScalar stiffness[16] = {4 * s,  -s, -2 * s, -s, -s, 4 * s,  -s, -2 * s,
                                     -2 * s, -s, 4 * s,  -s, -s, -2 * s, -s, 4 * s};
  const PetscScalar load[4] = {f, f, f, f};
  for (const PetscInt* e = element_nodes; e < element_nodes + 4 * elements; e += 4) {
    PetscCall(MatSetValues(a, 4, e, 4, e, stiffness, ADD_VALUES));
    PetscCall(VecSetValues(b, 4, e, load, ADD_VALUES));
  }
  PetscCall(MatAssemblyBegin(a, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(a, MAT_FINAL_ASSEMBLY));
  PetscCall(VecAssemblyBegin(b));
  return VecAssemblyEnd(b);
}

/* The boundary gets rows of the identity, and its columns stay. x is zero. */
static PetscErrorCode fix_boundary(Mat a, Vec x, Vec b) {
  PetscInt first, end, count = 0, rows[4 * cells];
  PetscCall(MatGetOwnershipRange(a, &first, &end));
  for (PetscInt node = first; node < end; ++node) {
    if (node % side % cells == 0 || node / side % cells == 0) rows[count++] = node;
  }
  return MatZeroRows(a, count, rows, 1.0, x, b);
}

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(acmg_petsc_register());

  PetscMPIInt rank, ranks;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  const PetscInt first = cells * cells * rank / ranks;
  const PetscInt elements = cells * cells * (rank + 1) / ranks - first;
  PetscInt* element_nodes;
  PetscCall(PetscMalloc1(4 * elements, &element_nodes));
  for (PetscInt e = 0; e < elements; ++e) {
    const PetscInt corner = (first + e) / cells * side + (first + e) % cells;
    const PetscInt element[4] = {corner, corner + 1, corner + side + 1, corner + side};
    PetscCall(PetscArraycpy(element_nodes + 4 * e, element, 4));
  }

  Mat a;
  Vec x, b;
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, nodes, nodes, 9, NULL, 9,
                         NULL, &a));
  PetscCall(MatCreateVecs(a, &x, &b));
  PetscCall(assemble(elements, element_nodes, a, b));
  PetscCall(fix_boundary(a, x, b));

  KSP ksp;
  PC pc;
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOperators(ksp, a, a));
  PetscCall(KSPSetType(ksp, KSPCG));
  PetscCall(KSPSetTolerances(ksp, 1e-8, PETSC_DEFAULT, PETSC_DEFAULT, 25));
  PetscCall(KSPSetErrorIfNotConverged(ksp, PETSC_TRUE));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCACMG));
  PetscCall(acmg_petsc_set_elements(pc, nodes, elements, 4, NULL, element_nodes, 0));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(KSPSolve(ksp, b, x));

  const PetscReal exact = 0.0736713; /* at the centre, from the Fourier series */
  PetscReal centre;
  PetscInt iterations;
  PetscCall(VecMax(x, NULL, &centre));
  PetscCall(KSPGetIterationNumber(ksp, &iterations));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%d iterations; u is %.6f at the centre\n",
                        (int)iterations, centre));

  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&b));
  PetscCall(VecDestroy(&x));
  PetscCall(MatDestroy(&a));
  PetscCall(PetscFree(element_nodes));
  PetscCall(PetscFinalize());
  return PetscAbs(centre - exact) < 1e-5 ? EXIT_SUCCESS : EXIT_FAILURE;
}
