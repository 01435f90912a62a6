! The Fortran binding of libacmg_petsc. Compile it with your program, as you do PETSc's own
! preprocessed sources. acmg/petsc.h describes the calls.
module acmg_petsc
#include <petsc/finclude/petscksp.h>
  use, intrinsic :: iso_c_binding  ! all of it, as PETSc's macros name its kinds
  use petsckspdef, only: tPC
  implicit none
  private
  public :: acmg_petsc_register, acmg_petsc_set_elements

  !> (pc, nodes, element_nodes(nodes_per_element, elements), base, ierr) for one kind of element, or
  !> (pc, nodes, element_start(elements + 1), element_nodes(:), base, ierr) for several.
  interface acmg_petsc_set_elements
    module procedure set_elements_of_one_kind, set_mixed_elements
  end interface

  PetscInt, parameter :: zero = 0

  interface
    integer(c_int) function c_register() bind(c, name="acmg_petsc_register")
      import :: c_int
    end function

    integer(c_int) function c_set_elements(pc, nodes, elements, nodes_per_element, element_start, &
                                           element_nodes, base) &
        bind(c, name="acmg_petsc_set_elements")
      import :: c_int, c_intptr_t, c_ptr
#if defined(PETSC_USE_64BIT_INDICES)
#define ACMG_PETSC_INT integer(c_intptr_t)
#else
#define ACMG_PETSC_INT integer(c_int)
#endif
      integer(c_intptr_t), value :: pc
      ACMG_PETSC_INT, value :: nodes, elements, nodes_per_element, base
      type(c_ptr), value :: element_start
      ACMG_PETSC_INT, intent(in) :: element_nodes(*)
    end function
  end interface

contains

  subroutine acmg_petsc_register(ierr)
    PetscErrorCode, intent(out) :: ierr
    ierr = c_register()
  end subroutine

  subroutine set_elements_of_one_kind(pc, nodes, element_nodes, base, ierr)
    type(tPC), intent(in) :: pc
    PetscInt, intent(in) :: nodes, element_nodes(:, :), base
    PetscErrorCode, intent(out) :: ierr
    ierr = c_set_elements(pc%v, nodes, size(element_nodes, 2, kind(zero)), &
                          size(element_nodes, 1, kind(zero)), c_null_ptr, element_nodes, base)
  end subroutine

  subroutine set_mixed_elements(pc, nodes, element_start, element_nodes, base, ierr)
    type(tPC), intent(in) :: pc
    PetscInt, intent(in) :: nodes, element_nodes(:), base
    PetscInt, intent(in), contiguous, target :: element_start(:)
    PetscErrorCode, intent(out) :: ierr
    type(c_ptr) :: start
    start = c_null_ptr
    if (size(element_start) > 0) start = c_loc(element_start)
    ierr = c_set_elements(pc%v, nodes, max(size(element_start, 1, kind(zero)) - 1, zero), zero, &
                          start, element_nodes, base)
  end subroutine

end module
