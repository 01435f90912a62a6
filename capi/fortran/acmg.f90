! acmg for Fortran 2008. Compile this file with your program, and link libacmg.
!
! Each procedure is the C function of the same name, which acmg.h documents, except that
! - indices and positions count from 1, and there is no `base` (levels still count from 0);
! - lengths come from the arrays, which may be any sections, but for a view must be contiguous
!   and have the attribute `target` or `pointer`;
! - the calls that end in `_complex` take arrays of complex(real64);
! - text is ordinary strings, and trailing blanks do not count;
! - the 64-bit constructors share the names of the 32-bit ones.
module acmg
  use, intrinsic :: iso_c_binding
  implicit none
  private

  integer, parameter, public :: ACMG_OK = 0
  integer, parameter, public :: ACMG_NOT_CONVERGED = 1
  integer, parameter, public :: ACMG_ERROR_ARGUMENT = -1
  integer, parameter, public :: ACMG_ERROR_MATRIX = -2
  integer, parameter, public :: ACMG_ERROR_MESH = -3
  integer, parameter, public :: ACMG_ERROR_OPTION = -4
  integer, parameter, public :: ACMG_ERROR_CALL_ORDER = -5
  integer, parameter, public :: ACMG_ERROR_MEMORY = -6
  integer, parameter, public :: ACMG_ERROR_LIMIT = -7
  integer, parameter, public :: ACMG_ERROR_FILE = -8
  integer, parameter, public :: ACMG_ERROR_REFUSED = -9
  integer, parameter, public :: ACMG_ERROR_CANCELLED = -10
  integer, parameter, public :: ACMG_ERROR_INTERNAL = -11
  integer, parameter, public :: ACMG_GENERAL = 0
  integer, parameter, public :: ACMG_SYMMETRIC_TRIANGLE = 1
  integer, parameter, public :: ACMG_HERMITIAN_TRIANGLE = 2
  integer, parameter, public :: ACMG_LOG_WARNING = 1
  integer, parameter, public :: ACMG_LOG_INFO = 2

  integer, parameter :: i32 = c_int32_t, i64 = c_int64_t, dp = c_double
  integer(i32), parameter :: one_based = 1

  abstract interface
    subroutine acmg_log_callback(severity, message)
      integer, intent(in) :: severity
      character(*), intent(in) :: message
    end subroutine
    function acmg_progress_callback(stage, fraction) result(cancel)
      import
      character(*), intent(in) :: stage
      real(dp), intent(in) :: fraction
      logical :: cancel
    end function
  end interface

  type :: callbacks
    procedure(acmg_log_callback), pointer, nopass :: log => null()
    procedure(acmg_progress_callback), pointer, nopass :: progress => null()
  end type

  ! `handle` is the C pointer, for programs in both languages.
  type, public :: acmg_matrix
    type(c_ptr) :: handle = c_null_ptr
  end type
  type, public :: acmg_mesh
    type(c_ptr) :: handle = c_null_ptr
  end type
  type, public :: acmg_solver
    type(c_ptr) :: handle = c_null_ptr
    type(callbacks), pointer, private :: callbacks => null()
  end type
  type, public :: acmg_composite
    type(c_ptr) :: handle = c_null_ptr
  end type

  interface acmg_matrix_from_csr
    module procedure from_csr32, from_csr64
  end interface
  interface acmg_matrix_from_csc
    module procedure from_csc32, from_csc64
  end interface
  interface acmg_matrix_from_coo
    module procedure from_coo32, from_coo64
  end interface
  interface acmg_mesh_create
    module procedure uniform_mesh32, uniform_mesh64, mixed_mesh32, mixed_mesh64
  end interface
  interface acmg_matrix_view_csr
    module procedure view_csr32
  end interface
  interface acmg_mesh_view
    module procedure uniform_view32, mixed_view32
  end interface

  public :: acmg_last_error, acmg_set_last_error, acmg_version
  public :: acmg_matrix_from_csr, acmg_matrix_from_csc, acmg_matrix_from_coo
  public :: acmg_matrix_from_rectangular_csr, acmg_matrix_read, acmg_matrix_write, acmg_matrix_size
  public :: acmg_matrix_to_csr, acmg_matrix_multiply, acmg_matrix_destroy
  public :: acmg_mesh_create, acmg_mesh_read, acmg_mesh_set_coordinates, acmg_mesh_set_unknowns
  public :: acmg_mesh_size, acmg_mesh_destroy
  public :: acmg_matrix_view_csr, acmg_mesh_view
  public :: acmg_create, acmg_destroy, acmg_set_option, acmg_get_option, acmg_option_count
  public :: acmg_option_info, acmg_set_near_nullspace, acmg_set_prolongations, acmg_set_subdomains
  public :: acmg_set_log, acmg_set_progress, acmg_log_callback, acmg_progress_callback
  public :: acmg_setup, acmg_update, acmg_apply, acmg_apply_many, acmg_apply_transposed
  public :: acmg_solve, acmg_solve_many
  public :: acmg_set_fields, acmg_set_schur_approximation, acmg_set_discrete_gradient
  public :: acmg_matrix_from_csr_complex, acmg_matrix_from_csc_complex
  public :: acmg_matrix_from_coo_complex, acmg_matrix_read_complex, acmg_matrix_to_csr_complex
  public :: acmg_matrix_multiply_complex, acmg_apply_complex, acmg_apply_many_complex
  public :: acmg_apply_adjoint_complex, acmg_solve_complex, acmg_solve_many_complex
  public :: acmg_get_statistic, acmg_get_residuals, acmg_report, acmg_level_matrix
  public :: acmg_level_prolongation, acmg_level_size, acmg_level_macroelements
  public :: acmg_level_coarse_nodes
  public :: acmg_composite_create, acmg_composite_destroy, acmg_composite_set_coarse
  public :: acmg_composite_set_alpha, acmg_composite_set_regions, acmg_composite_set_source
  public :: acmg_composite_set_load, acmg_composite_update
  public :: acmg_composite_solve, acmg_composite_operator, acmg_composite_correction

  include "c_data.inc"
  include "c_solver.inc"
  include "c_blocks.inc"

contains

  include "text.inc"
  include "matrix.inc"
  include "mesh.inc"
  include "views.inc"
  include "solver.inc"
  include "complex.inc"
  include "inspection.inc"
  include "composite.inc"

end module
