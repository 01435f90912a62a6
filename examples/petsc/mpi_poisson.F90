! -div grad u = 1 on the unit square with u = 0 around it, on bilinear elements. Each rank assembles
! some of the elements, and gives acmg those. Run it on any number of ranks; try -ksp_view.
program mpi_poisson
#include <petsc/finclude/petscksp.h>
#if PETSC_VERSION_LT(3, 22, 0)
#define PETSC_NULL_INTEGER_ARRAY PETSC_NULL_INTEGER
#endif
  use petscksp
  use acmg_petsc
  implicit none

  PetscInt, parameter :: cells = 128, side = cells + 1, nodes = side**2
  PetscInt, parameter :: base = 1, four = 4, nine = 9, most_iterations = 25
  PetscReal, parameter :: exact = 0.0736713d0  ! at the centre, from the Fourier series
  PetscInt, allocatable :: elements(:, :)
  PetscInt :: iterations, place
  PetscReal :: centre
  PetscMPIInt :: rank, ranks
  PetscErrorCode :: ierr
  Mat :: a
  Vec :: x, b
  KSP :: ksp
  PC :: pc

  call PetscInitialize(ierr); CHKERRA(ierr)
  call acmg_petsc_register(ierr); CHKERRA(ierr)
  call MPI_Comm_rank(PETSC_COMM_WORLD, rank, ierr)
  call MPI_Comm_size(PETSC_COMM_WORLD, ranks, ierr)
  call make_own_elements()
  call assemble()
  call fix_boundary()

  call KSPCreate(PETSC_COMM_WORLD, ksp, ierr); CHKERRA(ierr)
  call KSPSetOperators(ksp, a, a, ierr); CHKERRA(ierr)
  call KSPSetType(ksp, KSPCG, ierr); CHKERRA(ierr)
  call KSPSetTolerances(ksp, 1d-8, PETSC_DEFAULT_REAL, PETSC_DEFAULT_REAL, most_iterations, ierr)
  call KSPSetErrorIfNotConverged(ksp, PETSC_TRUE, ierr); CHKERRA(ierr)
  call KSPGetPC(ksp, pc, ierr); CHKERRA(ierr)
  call PCSetType(pc, "acmg", ierr); CHKERRA(ierr)
  call acmg_petsc_set_elements(pc, nodes, elements, base, ierr); CHKERRA(ierr)
  call KSPSetFromOptions(ksp, ierr); CHKERRA(ierr)
  call KSPSolve(ksp, b, x, ierr); CHKERRA(ierr)

  call VecMax(x, place, centre, ierr); CHKERRA(ierr)
  call KSPGetIterationNumber(ksp, iterations, ierr); CHKERRA(ierr)
  if (rank == 0) print "(i0, a, f8.6, a)", iterations, " iterations; u is ", centre, " at the centre"

  call KSPDestroy(ksp, ierr)
  call VecDestroy(b, ierr)
  call VecDestroy(x, ierr)
  call MatDestroy(a, ierr)
  call PetscFinalize(ierr)
  if (abs(centre - exact) > 1d-5) error stop "the solution is wrong"

contains

  ! Nodes count from 1 here, and PETSc's rows from 0.
  subroutine make_own_elements()
    PetscInt :: first, e, corner
    first = cells**2 * rank / ranks
    allocate (elements(4, cells**2 * (rank + 1) / ranks - first))
    do e = 1, size(elements, 2)
      corner = (first + e - 1) / cells * side + mod(first + e - 1, cells) + 1
      elements(:, e) = [corner, corner + 1, corner + side + 1, corner + side]
    end do
  end subroutine

  subroutine assemble()
    PetscScalar :: stiffness(16), load(4)
    PetscInt :: e, rows(4)
    stiffness = [4, -1, -2, -1, -1, 4, -1, -2, -2, -1, 4, -1, -1, -2, -1, 4] / 6d0
    load = 0.25d0 / cells**2
    call MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, nodes, nodes, &
                      nine, PETSC_NULL_INTEGER_ARRAY, nine, PETSC_NULL_INTEGER_ARRAY, a, ierr)
    CHKERRA(ierr)
    call MatCreateVecs(a, x, b, ierr); CHKERRA(ierr)
    do e = 1, size(elements, 2)
      rows = elements(:, e) - base
      call MatSetValues(a, four, rows, four, rows, stiffness, ADD_VALUES, ierr); CHKERRA(ierr)
      call VecSetValues(b, four, rows, load, ADD_VALUES, ierr); CHKERRA(ierr)
    end do
    call MatAssemblyBegin(a, MAT_FINAL_ASSEMBLY, ierr); CHKERRA(ierr)
    call MatAssemblyEnd(a, MAT_FINAL_ASSEMBLY, ierr); CHKERRA(ierr)
    call VecAssemblyBegin(b, ierr); CHKERRA(ierr)
    call VecAssemblyEnd(b, ierr); CHKERRA(ierr)
  end subroutine

  ! The boundary gets rows of the identity, and its columns stay. x is zero.
  subroutine fix_boundary()
    PetscInt :: first, last, row, count, rows(4 * cells)
    call MatGetOwnershipRange(a, first, last, ierr); CHKERRA(ierr)
    count = 0
    do row = first, last - 1
      if (mod(mod(row, side), cells) /= 0 .and. mod(row / side, cells) /= 0) cycle
      count = count + 1
      rows(count) = row
    end do
    call MatZeroRows(a, count, rows, 1d0, x, b, ierr); CHKERRA(ierr)
  end subroutine

end program
