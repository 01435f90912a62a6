! acmg for Fortran 2008. Compile this file with your program, and link libacmg.
!
! Each procedure is the C function of the same name, which acmg.h documents, except that
! - indices and positions count from 1, and there is no `base` (levels still count from 0);
! - lengths come from the arrays, which may be any sections;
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

  public :: acmg_last_error, acmg_set_last_error, acmg_version
  public :: acmg_matrix_from_csr, acmg_matrix_from_csc, acmg_matrix_from_coo
  public :: acmg_matrix_from_rectangular_csr, acmg_matrix_read, acmg_matrix_write, acmg_matrix_size
  public :: acmg_matrix_to_csr, acmg_matrix_multiply, acmg_matrix_destroy
  public :: acmg_mesh_create, acmg_mesh_read, acmg_mesh_set_coordinates, acmg_mesh_set_unknowns
  public :: acmg_mesh_size, acmg_mesh_destroy
  public :: acmg_create, acmg_destroy, acmg_set_option, acmg_get_option, acmg_option_count
  public :: acmg_option_info, acmg_set_near_nullspace, acmg_set_prolongations, acmg_set_subdomains
  public :: acmg_set_log, acmg_set_progress, acmg_log_callback, acmg_progress_callback
  public :: acmg_setup, acmg_update, acmg_apply, acmg_apply_transposed, acmg_solve, acmg_solve_many
  public :: acmg_get_statistic, acmg_get_residuals, acmg_report, acmg_level_matrix
  public :: acmg_level_prolongation, acmg_level_size, acmg_level_macroelements
  public :: acmg_level_coarse_nodes
  public :: acmg_composite_create, acmg_composite_destroy, acmg_composite_set_coarse
  public :: acmg_composite_set_alpha, acmg_composite_set_regions, acmg_composite_set_source
  public :: acmg_composite_solve, acmg_composite_operator, acmg_composite_correction

  ! The functions of acmg.h for status, matrices and meshes, as C sees them.
  interface
    function c_last_error() bind(c, name="acmg_last_error")
      import
      type(c_ptr) :: c_last_error
    end function
    function c_set_last_error(status, message) bind(c, name="acmg_set_last_error")
      import
      integer(c_int32_t) :: c_set_last_error
      integer(c_int32_t), value :: status
      character(kind=c_char), intent(in) :: message(*)
    end function
    function c_version() bind(c, name="acmg_version")
      import
      type(c_ptr) :: c_version
    end function
    function c_matrix_from_csr(n, row_start, columns, values, base, storage, matrix) &
        bind(c, name="acmg_matrix_from_csr")
      import
      integer(c_int32_t) :: c_matrix_from_csr
      integer(c_int64_t), value :: n
      integer(c_int32_t), intent(in) :: row_start(*), columns(*)
      real(c_double), intent(in) :: values(*)
      integer(c_int32_t), value :: base, storage
      type(c_ptr), intent(inout) :: matrix
    end function
    function c_matrix_from_csc(n, column_start, rows, values, base, storage, matrix) &
        bind(c, name="acmg_matrix_from_csc")
      import
      integer(c_int32_t) :: c_matrix_from_csc
      integer(c_int64_t), value :: n
      integer(c_int32_t), intent(in) :: column_start(*), rows(*)
      real(c_double), intent(in) :: values(*)
      integer(c_int32_t), value :: base, storage
      type(c_ptr), intent(inout) :: matrix
    end function
    function c_matrix_from_coo(n, entries, rows, columns, values, base, storage, matrix) &
        bind(c, name="acmg_matrix_from_coo")
      import
      integer(c_int32_t) :: c_matrix_from_coo
      integer(c_int64_t), value :: n, entries
      integer(c_int32_t), intent(in) :: rows(*), columns(*)
      real(c_double), intent(in) :: values(*)
      integer(c_int32_t), value :: base, storage
      type(c_ptr), intent(inout) :: matrix
    end function
    function c_matrix_from_csr64(n, row_start, columns, values, base, storage, matrix) &
        bind(c, name="acmg_matrix_from_csr64")
      import
      integer(c_int32_t) :: c_matrix_from_csr64
      integer(c_int64_t), value :: n
      integer(c_int64_t), intent(in) :: row_start(*), columns(*)
      real(c_double), intent(in) :: values(*)
      integer(c_int32_t), value :: base, storage
      type(c_ptr), intent(inout) :: matrix
    end function
    function c_matrix_from_csc64(n, column_start, rows, values, base, storage, matrix) &
        bind(c, name="acmg_matrix_from_csc64")
      import
      integer(c_int32_t) :: c_matrix_from_csc64
      integer(c_int64_t), value :: n
      integer(c_int64_t), intent(in) :: column_start(*), rows(*)
      real(c_double), intent(in) :: values(*)
      integer(c_int32_t), value :: base, storage
      type(c_ptr), intent(inout) :: matrix
    end function
    function c_matrix_from_coo64(n, entries, rows, columns, values, base, storage, matrix) &
        bind(c, name="acmg_matrix_from_coo64")
      import
      integer(c_int32_t) :: c_matrix_from_coo64
      integer(c_int64_t), value :: n, entries
      integer(c_int64_t), intent(in) :: rows(*), columns(*)
      real(c_double), intent(in) :: values(*)
      integer(c_int32_t), value :: base, storage
      type(c_ptr), intent(inout) :: matrix
    end function
    function c_matrix_from_rectangular_csr(row_count, column_count, row_start, columns, values, &
        base, matrix) bind(c, name="acmg_matrix_from_rectangular_csr")
      import
      integer(c_int32_t) :: c_matrix_from_rectangular_csr
      integer(c_int64_t), value :: row_count, column_count
      integer(c_int32_t), intent(in) :: row_start(*), columns(*)
      real(c_double), intent(in) :: values(*)
      integer(c_int32_t), value :: base
      type(c_ptr), intent(inout) :: matrix
    end function
    function c_matrix_read(path, matrix) bind(c, name="acmg_matrix_read")
      import
      integer(c_int32_t) :: c_matrix_read
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), intent(inout) :: matrix
    end function
    function c_matrix_write(matrix, path) bind(c, name="acmg_matrix_write")
      import
      integer(c_int32_t) :: c_matrix_write
      type(c_ptr), value :: matrix
      character(kind=c_char), intent(in) :: path(*)
    end function
    function c_matrix_size(matrix, rows, columns, entries) bind(c, name="acmg_matrix_size")
      import
      integer(c_int32_t) :: c_matrix_size
      type(c_ptr), value :: matrix
      integer(c_int64_t), intent(inout) :: rows, columns, entries
    end function
    function c_matrix_to_csr(matrix, rows, entries, row_start, columns, values, base) &
        bind(c, name="acmg_matrix_to_csr")
      import
      integer(c_int32_t) :: c_matrix_to_csr
      type(c_ptr), value :: matrix
      integer(c_int64_t), value :: rows, entries
      integer(c_int32_t), intent(inout) :: row_start(*), columns(*)
      real(c_double), intent(inout) :: values(*)
      integer(c_int32_t), value :: base
    end function
    function c_matrix_multiply(matrix, columns, x, rows, y) bind(c, name="acmg_matrix_multiply")
      import
      integer(c_int32_t) :: c_matrix_multiply
      type(c_ptr), value :: matrix
      integer(c_int64_t), value :: columns, rows
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(inout) :: y(*)
    end function
    subroutine c_matrix_destroy(matrix) bind(c, name="acmg_matrix_destroy")
      import
      type(c_ptr), intent(inout) :: matrix
    end subroutine
    function c_mesh_create(dimension, nodes, elements, nodes_per_element, element_start, &
        element_nodes, base, mesh) bind(c, name="acmg_mesh_create")
      import
      integer(c_int32_t) :: c_mesh_create
      integer(c_int32_t), value :: dimension, nodes_per_element, base
      integer(c_int64_t), value :: nodes, elements
      type(c_ptr), value :: element_start
      integer(c_int32_t), intent(in) :: element_nodes(*)
      type(c_ptr), intent(inout) :: mesh
    end function
    function c_mesh_create64(dimension, nodes, elements, nodes_per_element, element_start, &
        element_nodes, base, mesh) bind(c, name="acmg_mesh_create64")
      import
      integer(c_int32_t) :: c_mesh_create64
      integer(c_int32_t), value :: dimension, nodes_per_element, base
      integer(c_int64_t), value :: nodes, elements
      type(c_ptr), value :: element_start
      integer(c_int64_t), intent(in) :: element_nodes(*)
      type(c_ptr), intent(inout) :: mesh
    end function
    function c_mesh_read(path, matrix_rows, mesh) bind(c, name="acmg_mesh_read")
      import
      integer(c_int32_t) :: c_mesh_read
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int64_t), value :: matrix_rows
      type(c_ptr), intent(inout) :: mesh
    end function
    function c_mesh_set_coordinates(mesh, nodes, components, coordinates) &
        bind(c, name="acmg_mesh_set_coordinates")
      import
      integer(c_int32_t) :: c_mesh_set_coordinates
      type(c_ptr), value :: mesh
      integer(c_int64_t), value :: nodes
      integer(c_int32_t), value :: components
      real(c_double), intent(in) :: coordinates(*)
    end function
    function c_mesh_set_unknowns(mesh, nodes, components, rows, base) &
        bind(c, name="acmg_mesh_set_unknowns")
      import
      integer(c_int32_t) :: c_mesh_set_unknowns
      type(c_ptr), value :: mesh
      integer(c_int64_t), value :: nodes
      integer(c_int32_t), value :: components, base
      integer(c_int32_t), intent(in) :: rows(*)
    end function
    function c_mesh_size(mesh, nodes, elements) bind(c, name="acmg_mesh_size")
      import
      integer(c_int32_t) :: c_mesh_size
      type(c_ptr), value :: mesh
      integer(c_int64_t), intent(inout) :: nodes, elements
    end function
    subroutine c_mesh_destroy(mesh) bind(c, name="acmg_mesh_destroy")
      import
      type(c_ptr), intent(inout) :: mesh
    end subroutine
  end interface

  ! The functions of acmg.h for the solver and the composite mesh, as C sees them.
  interface
    function c_create(solver) bind(c, name="acmg_create")
      import
      integer(c_int32_t) :: c_create
      type(c_ptr), intent(inout) :: solver
    end function
    subroutine c_destroy(solver) bind(c, name="acmg_destroy")
      import
      type(c_ptr), intent(inout) :: solver
    end subroutine
    function c_set_option(solver, name, value) bind(c, name="acmg_set_option")
      import
      integer(c_int32_t) :: c_set_option
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*), value(*)
    end function
    function c_get_option(solver, name, value) bind(c, name="acmg_get_option")
      import
      integer(c_int32_t) :: c_get_option
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), intent(inout) :: value
    end function
    function c_option_count() bind(c, name="acmg_option_count")
      import
      integer(c_int32_t) :: c_option_count
    end function
    function c_option_info(index, name, values, default_value, help) bind(c, name="acmg_option_info")
      import
      integer(c_int32_t) :: c_option_info
      integer(c_int32_t), value :: index
      type(c_ptr), intent(inout) :: name, values, default_value, help
    end function
    function c_set_near_nullspace(solver, n, count, vectors) bind(c, name="acmg_set_near_nullspace")
      import
      integer(c_int32_t) :: c_set_near_nullspace
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: n
      integer(c_int32_t), value :: count
      real(c_double), intent(in) :: vectors(*)
    end function
    function c_set_prolongations(solver, count, prolongations) bind(c, name="acmg_set_prolongations")
      import
      integer(c_int32_t) :: c_set_prolongations
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: count
      type(c_ptr), intent(in) :: prolongations(*)
    end function
    function c_set_subdomains(solver, count, subdomain_start, rows, base) &
        bind(c, name="acmg_set_subdomains")
      import
      integer(c_int32_t) :: c_set_subdomains
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: count
      integer(c_int32_t), intent(in) :: subdomain_start(*), rows(*)
      integer(c_int32_t), value :: base
    end function
    function c_set_log(solver, log, context) bind(c, name="acmg_set_log")
      import
      integer(c_int32_t) :: c_set_log
      type(c_ptr), value :: solver, context
      type(c_funptr), value :: log
    end function
    function c_set_progress(solver, progress, context) bind(c, name="acmg_set_progress")
      import
      integer(c_int32_t) :: c_set_progress
      type(c_ptr), value :: solver, context
      type(c_funptr), value :: progress
    end function
    function c_setup(solver, matrix, mesh) bind(c, name="acmg_setup")
      import
      integer(c_int32_t) :: c_setup
      type(c_ptr), value :: solver, matrix, mesh
    end function
    function c_update(solver, matrix) bind(c, name="acmg_update")
      import
      integer(c_int32_t) :: c_update
      type(c_ptr), value :: solver, matrix
    end function
    function c_apply(solver, n, r, z) bind(c, name="acmg_apply")
      import
      integer(c_int32_t) :: c_apply
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: n
      real(c_double), intent(in) :: r(*)
      real(c_double), intent(inout) :: z(*)
    end function
    function c_apply_transposed(solver, n, r, z) bind(c, name="acmg_apply_transposed")
      import
      integer(c_int32_t) :: c_apply_transposed
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: n
      real(c_double), intent(in) :: r(*)
      real(c_double), intent(inout) :: z(*)
    end function
    function c_solve(solver, n, b, x) bind(c, name="acmg_solve")
      import
      integer(c_int32_t) :: c_solve
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: n
      real(c_double), intent(in) :: b(*)
      real(c_double), intent(inout) :: x(*)
    end function
    function c_solve_many(solver, n, count, b, x) bind(c, name="acmg_solve_many")
      import
      integer(c_int32_t) :: c_solve_many
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: n
      integer(c_int32_t), value :: count
      real(c_double), intent(in) :: b(*)
      real(c_double), intent(inout) :: x(*)
    end function
    function c_get_statistic(solver, name, value) bind(c, name="acmg_get_statistic")
      import
      integer(c_int32_t) :: c_get_statistic
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name
      real(c_double), intent(inout) :: value
    end function
    function c_get_residuals(solver, count, residuals) bind(c, name="acmg_get_residuals")
      import
      integer(c_int32_t) :: c_get_residuals
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: count
      real(c_double), intent(inout) :: residuals(*)
    end function
    function c_report(solver, format, text) bind(c, name="acmg_report")
      import
      integer(c_int32_t) :: c_report
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: format(*)
      type(c_ptr), intent(inout) :: text
    end function
    function c_level_matrix(solver, level, matrix) bind(c, name="acmg_level_matrix")
      import
      integer(c_int32_t) :: c_level_matrix
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: level
      type(c_ptr), intent(inout) :: matrix
    end function
    function c_level_prolongation(solver, level, prolongation) bind(c, name="acmg_level_prolongation")
      import
      integer(c_int32_t) :: c_level_prolongation
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: level
      type(c_ptr), intent(inout) :: prolongation
    end function
    function c_level_size(solver, level, elements, coarse_nodes) bind(c, name="acmg_level_size")
      import
      integer(c_int32_t) :: c_level_size
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: level
      integer(c_int64_t), intent(inout) :: elements, coarse_nodes
    end function
    function c_level_macroelements(solver, level, elements, macroelements, base) &
        bind(c, name="acmg_level_macroelements")
      import
      integer(c_int32_t) :: c_level_macroelements
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: level, base
      integer(c_int64_t), value :: elements
      integer(c_int32_t), intent(inout) :: macroelements(*)
    end function
    function c_level_coarse_nodes(solver, level, coarse_nodes, nodes, base) &
        bind(c, name="acmg_level_coarse_nodes")
      import
      integer(c_int32_t) :: c_level_coarse_nodes
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: level, base
      integer(c_int64_t), value :: coarse_nodes
      integer(c_int32_t), intent(inout) :: nodes(*)
    end function
    function c_composite_create(matrix, mesh, n, b, composite) bind(c, name="acmg_composite_create")
      import
      integer(c_int32_t) :: c_composite_create
      type(c_ptr), value :: matrix, mesh
      integer(c_int64_t), value :: n
      real(c_double), intent(in) :: b(*)
      type(c_ptr), intent(inout) :: composite
    end function
    subroutine c_composite_destroy(composite) bind(c, name="acmg_composite_destroy")
      import
      type(c_ptr), intent(inout) :: composite
    end subroutine
    function c_composite_set_coarse(composite, coarse_matrix, coarse_n, coarse_b, fine_rows, base) &
        bind(c, name="acmg_composite_set_coarse")
      import
      integer(c_int32_t) :: c_composite_set_coarse
      type(c_ptr), value :: composite, coarse_matrix
      integer(c_int64_t), value :: coarse_n
      real(c_double), intent(in) :: coarse_b(*)
      type(c_ptr), value :: fine_rows
      integer(c_int32_t), value :: base
    end function
    function c_composite_set_alpha(composite, n, alpha) bind(c, name="acmg_composite_set_alpha")
      import
      integer(c_int32_t) :: c_composite_set_alpha
      type(c_ptr), value :: composite
      integer(c_int64_t), value :: n
      real(c_double), intent(in) :: alpha(*)
    end function
    function c_composite_set_regions(composite, elements, regions) &
        bind(c, name="acmg_composite_set_regions")
      import
      integer(c_int32_t) :: c_composite_set_regions
      type(c_ptr), value :: composite
      integer(c_int64_t), value :: elements
      integer(c_int32_t), intent(in) :: regions(*)
    end function
    function c_composite_set_source(composite, n, f) bind(c, name="acmg_composite_set_source")
      import
      integer(c_int32_t) :: c_composite_set_source
      type(c_ptr), value :: composite
      integer(c_int64_t), value :: n
      real(c_double), intent(in) :: f(*)
    end function
    function c_composite_solve(solver, composite, n, x, error_estimate) &
        bind(c, name="acmg_composite_solve")
      import
      integer(c_int32_t) :: c_composite_solve
      type(c_ptr), value :: solver, composite, error_estimate
      integer(c_int64_t), value :: n
      real(c_double), intent(inout) :: x(*)
    end function
    function c_composite_operator(solver, composite, matrix, n, load) &
        bind(c, name="acmg_composite_operator")
      import
      integer(c_int32_t) :: c_composite_operator
      type(c_ptr), value :: solver, composite
      type(c_ptr), intent(inout) :: matrix
      integer(c_int64_t), value :: n
      real(c_double), intent(inout) :: load(*)
    end function
    function c_composite_correction(solver, composite, n, u, correction) &
        bind(c, name="acmg_composite_correction")
      import
      integer(c_int32_t) :: c_composite_correction
      type(c_ptr), value :: solver, composite
      integer(c_int64_t), value :: n
      real(c_double), intent(in) :: u(*)
      real(c_double), intent(inout) :: correction(*)
    end function
  end interface


contains

  ! ---- Strings, messages and the checks that C cannot make ----

  pure function c_text(text)
    character(*), intent(in) :: text
    character(len_trim(text) + 1, c_char) :: c_text
    c_text = trim(text) // c_null_char
  end function

  ! A subroutine, because gfortran keeps a function's deferred length in a static variable, which
  ! threads would share.
  subroutine copy_text(address, text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable, intent(out) :: text
    character(kind=c_char), pointer :: letters(:)
    integer :: length, i
    length = 0
    if (c_associated(address)) then
      call c_f_pointer(address, letters, [huge(0_i32)])
      do while (letters(length + 1) /= c_null_char)
        length = length + 1
      end do
    end if
    allocate (character(length) :: text)
    do i = 1, length
      text(i:i) = letters(i)
    end do
  end subroutine

  function acmg_last_error() result(message)
    character(:), allocatable :: message
    call copy_text(c_last_error(), message)
  end function

  integer function acmg_set_last_error(status, message)
    integer, intent(in) :: status
    character(*), intent(in) :: message
    acmg_set_last_error = c_set_last_error(int(status, i32), c_text(message))
  end function

  function acmg_version() result(version)
    character(:), allocatable :: version
    call copy_text(c_version(), version)
  end function

  ! In these checks `name` is the procedure's and the array's, as in "acmg_solve: x".
  integer function refuse_size(name, given, needed) result(status)
    character(*), intent(in) :: name
    integer(i64), intent(in) :: given, needed
    character(200) :: message
    write (message, '(2a, i0, a, i0, a)') name, " has size ", given, ", but ", needed, " is needed"
    status = acmg_set_last_error(ACMG_ERROR_ARGUMENT, message)
  end function

  integer function check_size(name, given, needed) result(status)
    character(*), intent(in) :: name
    integer(i64), intent(in) :: given, needed
    status = ACMG_OK
    if (given /= needed) status = refuse_size(name, given, needed)
  end function

  ! Lists stored end to end, whose array may have room to spare. `ends` is the largest start.
  integer function check_lists(name, starts, ends, room) result(status)
    character(*), intent(in) :: name
    integer(i64), intent(in) :: starts, ends, room
    status = ACMG_OK
    if (starts == 0) then
      status = acmg_set_last_error(ACMG_ERROR_ARGUMENT, name // " has an empty array of starts")
    else if (ends > room + 1) then
      status = refuse_size(name, room, ends - 1)
    end if
  end function

  ! ---- Matrices ----

  integer(i32) function storage_or_general(storage)
    integer, intent(in), optional :: storage
    storage_or_general = ACMG_GENERAL
    if (present(storage)) storage_or_general = int(storage, i32)
  end function

  integer function check_compressed(name, starts, ends, indices, values) result(status)
    character(*), intent(in) :: name
    integer(i64), intent(in) :: starts, ends, indices, values
    status = check_lists(name // ": the array of indices", starts, ends, indices)
    if (status == ACMG_OK) status = check_lists(name // ": values", starts, ends, values)
  end function

  integer function check_triplets(rows, columns, values) result(status)
    integer(i64), intent(in) :: rows, columns, values
    status = check_size("acmg_matrix_from_coo: rows", rows, values)
    if (status == ACMG_OK) status = check_size("acmg_matrix_from_coo: columns", columns, values)
  end function

  integer function from_csr32(row_start, columns, values, matrix, storage) result(status)
    integer(i32), intent(in) :: row_start(:), columns(:)
    real(dp), intent(in) :: values(:)
    type(acmg_matrix), intent(inout) :: matrix
    integer, intent(in), optional :: storage
    status = check_compressed("acmg_matrix_from_csr", size(row_start, 1, i64), &
                              int(maxval(row_start), i64), size(columns, 1, i64), &
                              size(values, 1, i64))
    if (status /= ACMG_OK) return
    status = c_matrix_from_csr(size(row_start, 1, i64) - 1, row_start, columns, values, one_based, &
                               storage_or_general(storage), matrix%handle)
  end function

  integer function from_csr64(row_start, columns, values, matrix, storage) result(status)
    integer(i64), intent(in) :: row_start(:), columns(:)
    real(dp), intent(in) :: values(:)
    type(acmg_matrix), intent(inout) :: matrix
    integer, intent(in), optional :: storage
    status = check_compressed("acmg_matrix_from_csr", size(row_start, 1, i64), maxval(row_start), &
                              size(columns, 1, i64), size(values, 1, i64))
    if (status /= ACMG_OK) return
    status = c_matrix_from_csr64(size(row_start, 1, i64) - 1, row_start, columns, values, one_based, &
                                 storage_or_general(storage), matrix%handle)
  end function

  integer function from_csc32(column_start, rows, values, matrix, storage) result(status)
    integer(i32), intent(in) :: column_start(:), rows(:)
    real(dp), intent(in) :: values(:)
    type(acmg_matrix), intent(inout) :: matrix
    integer, intent(in), optional :: storage
    status = check_compressed("acmg_matrix_from_csc", size(column_start, 1, i64), &
                              int(maxval(column_start), i64), size(rows, 1, i64), &
                              size(values, 1, i64))
    if (status /= ACMG_OK) return
    status = c_matrix_from_csc(size(column_start, 1, i64) - 1, column_start, rows, values, &
                               one_based, storage_or_general(storage), matrix%handle)
  end function

  integer function from_csc64(column_start, rows, values, matrix, storage) result(status)
    integer(i64), intent(in) :: column_start(:), rows(:)
    real(dp), intent(in) :: values(:)
    type(acmg_matrix), intent(inout) :: matrix
    integer, intent(in), optional :: storage
    status = check_compressed("acmg_matrix_from_csc", size(column_start, 1, i64), &
                              maxval(column_start), size(rows, 1, i64), size(values, 1, i64))
    if (status /= ACMG_OK) return
    status = c_matrix_from_csc64(size(column_start, 1, i64) - 1, column_start, rows, values, &
                                 one_based, storage_or_general(storage), matrix%handle)
  end function

  integer function from_coo32(n, rows, columns, values, matrix, storage) result(status)
    integer, intent(in) :: n
    integer(i32), intent(in) :: rows(:), columns(:)
    real(dp), intent(in) :: values(:)
    type(acmg_matrix), intent(inout) :: matrix
    integer, intent(in), optional :: storage
    status = check_triplets(size(rows, 1, i64), size(columns, 1, i64), size(values, 1, i64))
    if (status /= ACMG_OK) return
    status = c_matrix_from_coo(int(n, i64), size(values, 1, i64), rows, columns, values, one_based, &
                               storage_or_general(storage), matrix%handle)
  end function

  integer function from_coo64(n, rows, columns, values, matrix, storage) result(status)
    integer, intent(in) :: n
    integer(i64), intent(in) :: rows(:), columns(:)
    real(dp), intent(in) :: values(:)
    type(acmg_matrix), intent(inout) :: matrix
    integer, intent(in), optional :: storage
    status = check_triplets(size(rows, 1, i64), size(columns, 1, i64), size(values, 1, i64))
    if (status /= ACMG_OK) return
    status = c_matrix_from_coo64(int(n, i64), size(values, 1, i64), rows, columns, values, &
                                 one_based, storage_or_general(storage), matrix%handle)
  end function

  integer function acmg_matrix_from_rectangular_csr(column_count, row_start, columns, values, &
                                                    matrix) result(status)
    integer, intent(in) :: column_count
    integer(i32), intent(in) :: row_start(:), columns(:)
    real(dp), intent(in) :: values(:)
    type(acmg_matrix), intent(inout) :: matrix
    status = check_compressed("acmg_matrix_from_rectangular_csr", size(row_start, 1, i64), &
                              int(maxval(row_start), i64), size(columns, 1, i64), &
                              size(values, 1, i64))
    if (status /= ACMG_OK) return
    status = c_matrix_from_rectangular_csr(size(row_start, 1, i64) - 1, int(column_count, i64), &
                                           row_start, columns, values, one_based, matrix%handle)
  end function

  integer function acmg_matrix_read(path, matrix) result(status)
    character(*), intent(in) :: path
    type(acmg_matrix), intent(inout) :: matrix
    status = c_matrix_read(c_text(path), matrix%handle)
  end function

  integer function acmg_matrix_write(matrix, path) result(status)
    type(acmg_matrix), intent(in) :: matrix
    character(*), intent(in) :: path
    status = c_matrix_write(matrix%handle, c_text(path))
  end function

  integer function acmg_matrix_size(matrix, rows, columns, entries) result(status)
    type(acmg_matrix), intent(in) :: matrix
    integer, intent(out) :: rows, columns, entries
    integer(i64) :: counts(3)
    counts = 0
    status = c_matrix_size(matrix%handle, counts(1), counts(2), counts(3))
    rows = int(counts(1))
    columns = int(counts(2))
    entries = int(counts(3))
  end function

  integer function acmg_matrix_to_csr(matrix, row_start, columns, values) result(status)
    type(acmg_matrix), intent(in) :: matrix
    integer(i32), intent(inout) :: row_start(:), columns(:)
    real(dp), intent(inout) :: values(:)
    status = check_size("acmg_matrix_to_csr: values", size(values, 1, i64), size(columns, 1, i64))
    if (status /= ACMG_OK) return
    status = c_matrix_to_csr(matrix%handle, size(row_start, 1, i64) - 1, size(columns, 1, i64), &
                             row_start, columns, values, one_based)
  end function

  integer function acmg_matrix_multiply(matrix, x, y) result(status)
    type(acmg_matrix), intent(in) :: matrix
    real(dp), intent(in) :: x(:)
    real(dp), intent(inout) :: y(:)
    status = c_matrix_multiply(matrix%handle, size(x, 1, i64), x, size(y, 1, i64), y)
  end function

  subroutine acmg_matrix_destroy(matrix)
    type(acmg_matrix), intent(inout) :: matrix
    call c_matrix_destroy(matrix%handle)
  end subroutine

  ! ---- Meshes ----

  ! element_nodes(nodes per element, elements)
  integer function uniform_mesh32(dimension, nodes, element_nodes, mesh) result(status)
    integer, intent(in) :: dimension, nodes
    integer(i32), intent(in) :: element_nodes(:, :)
    type(acmg_mesh), intent(inout) :: mesh
    status = c_mesh_create(int(dimension, i32), int(nodes, i64), size(element_nodes, 2, i64), &
                           size(element_nodes, 1, i32), c_null_ptr, element_nodes, one_based, &
                           mesh%handle)
  end function

  integer function uniform_mesh64(dimension, nodes, element_nodes, mesh) result(status)
    integer, intent(in) :: dimension, nodes
    integer(i64), intent(in) :: element_nodes(:, :)
    type(acmg_mesh), intent(inout) :: mesh
    status = c_mesh_create64(int(dimension, i32), int(nodes, i64), size(element_nodes, 2, i64), &
                             size(element_nodes, 1, i32), c_null_ptr, element_nodes, one_based, &
                             mesh%handle)
  end function

  integer function mixed_mesh32(dimension, nodes, element_start, element_nodes, mesh) result(status)
    integer, intent(in) :: dimension, nodes
    integer(i32), intent(in) :: element_start(:), element_nodes(:)
    type(acmg_mesh), intent(inout) :: mesh
    integer(i32), allocatable, target :: start(:)
    status = check_lists("acmg_mesh_create: element_nodes", size(element_start, 1, i64), &
                         int(maxval(element_start), i64), size(element_nodes, 1, i64))
    if (status /= ACMG_OK) return
    start = element_start
    status = c_mesh_create(int(dimension, i32), int(nodes, i64), size(start, 1, i64) - 1, 0_i32, &
                           c_loc(start), element_nodes, one_based, mesh%handle)
  end function

  integer function mixed_mesh64(dimension, nodes, element_start, element_nodes, mesh) result(status)
    integer, intent(in) :: dimension, nodes
    integer(i64), intent(in) :: element_start(:), element_nodes(:)
    type(acmg_mesh), intent(inout) :: mesh
    integer(i64), allocatable, target :: start(:)
    status = check_lists("acmg_mesh_create: element_nodes", size(element_start, 1, i64), &
                         maxval(element_start), size(element_nodes, 1, i64))
    if (status /= ACMG_OK) return
    start = element_start
    status = c_mesh_create64(int(dimension, i32), int(nodes, i64), size(start, 1, i64) - 1, 0_i32, &
                             c_loc(start), element_nodes, one_based, mesh%handle)
  end function

  integer function acmg_mesh_read(path, matrix_rows, mesh) result(status)
    character(*), intent(in) :: path
    integer, intent(in) :: matrix_rows
    type(acmg_mesh), intent(inout) :: mesh
    status = c_mesh_read(c_text(path), int(matrix_rows, i64), mesh%handle)
  end function

  ! coordinates(components, nodes)
  integer function acmg_mesh_set_coordinates(mesh, coordinates) result(status)
    type(acmg_mesh), intent(inout) :: mesh
    real(dp), intent(in) :: coordinates(:, :)
    status = c_mesh_set_coordinates(mesh%handle, size(coordinates, 2, i64), &
                                    size(coordinates, 1, i32), coordinates)
  end function

  ! rows(components, nodes), 0 or less where there is no unknown
  integer function acmg_mesh_set_unknowns(mesh, rows) result(status)
    type(acmg_mesh), intent(inout) :: mesh
    integer(i32), intent(in) :: rows(:, :)
    status = c_mesh_set_unknowns(mesh%handle, size(rows, 2, i64), size(rows, 1, i32), rows, one_based)
  end function

  integer function acmg_mesh_size(mesh, nodes, elements) result(status)
    type(acmg_mesh), intent(in) :: mesh
    integer, intent(out) :: nodes, elements
    integer(i64) :: counts(2)
    counts = 0
    status = c_mesh_size(mesh%handle, counts(1), counts(2))
    nodes = int(counts(1))
    elements = int(counts(2))
  end function

  subroutine acmg_mesh_destroy(mesh)
    type(acmg_mesh), intent(inout) :: mesh
    call c_mesh_destroy(mesh%handle)
  end subroutine

  ! ---- The solver ----

  integer function acmg_create(solver) result(status)
    type(acmg_solver), intent(inout) :: solver
    status = c_create(solver%handle)
  end function

  subroutine acmg_destroy(solver)
    type(acmg_solver), intent(inout) :: solver
    call c_destroy(solver%handle)
    if (associated(solver%callbacks)) deallocate (solver%callbacks)
  end subroutine

  integer function acmg_set_option(solver, name, value) result(status)
    type(acmg_solver), intent(in) :: solver
    character(*), intent(in) :: name, value
    status = c_set_option(solver%handle, c_text(name), c_text(adjustl(value)))
  end function

  integer function acmg_get_option(solver, name, value) result(status)
    type(acmg_solver), intent(in) :: solver
    character(*), intent(in) :: name
    character(:), allocatable, intent(out) :: value
    type(c_ptr) :: address
    address = c_null_ptr
    status = c_get_option(solver%handle, c_text(name), address)
    call copy_text(address, value)
  end function

  integer function acmg_option_count()
    acmg_option_count = c_option_count()
  end function

  ! index = 1, ..., acmg_option_count()
  integer function acmg_option_info(index, name, values, default_value, help) result(status)
    integer, intent(in) :: index
    character(:), allocatable, intent(out) :: name, values, default_value, help
    type(c_ptr) :: texts(4)
    texts = c_null_ptr
    status = c_option_info(int(index - 1, i32), texts(1), texts(2), texts(3), texts(4))
    if (status == ACMG_ERROR_ARGUMENT) then
      status = acmg_set_last_error(status, "acmg_option_info: index must be 1 to acmg_option_count()")
    end if
    call copy_text(texts(1), name)
    call copy_text(texts(2), values)
    call copy_text(texts(3), default_value)
    call copy_text(texts(4), help)
  end function

  ! vectors(n, count)
  integer function acmg_set_near_nullspace(solver, vectors) result(status)
    type(acmg_solver), intent(in) :: solver
    real(dp), intent(in) :: vectors(:, :)
    status = c_set_near_nullspace(solver%handle, size(vectors, 1, i64), size(vectors, 2, i32), &
                                  vectors)
  end function

  integer function acmg_set_prolongations(solver, prolongations) result(status)
    type(acmg_solver), intent(in) :: solver
    type(acmg_matrix), intent(in) :: prolongations(:)
    type(c_ptr) :: handles(size(prolongations))
    handles = prolongations%handle
    status = c_set_prolongations(solver%handle, size(handles, 1, i32), handles)
  end function

  integer function acmg_set_subdomains(solver, subdomain_start, rows) result(status)
    type(acmg_solver), intent(in) :: solver
    integer(i32), intent(in) :: subdomain_start(:), rows(:)
    status = check_lists("acmg_set_subdomains: rows", size(subdomain_start, 1, i64), &
                         int(maxval(subdomain_start), i64), size(rows, 1, i64))
    if (status /= ACMG_OK) return
    status = c_set_subdomains(solver%handle, size(subdomain_start, 1, i64) - 1, subdomain_start, &
                              rows, one_based)
  end function

  subroutine forward_log(context, severity, message) bind(c, name="")
    type(c_ptr), value :: context, message
    integer(i32), value :: severity
    type(callbacks), pointer :: listeners
    character(:), allocatable :: text
    call c_f_pointer(context, listeners)
    call copy_text(message, text)
    call listeners%log(int(severity), text)
  end subroutine

  integer(i32) function forward_progress(context, stage, fraction) bind(c, name="")
    type(c_ptr), value :: context, stage
    real(dp), value :: fraction
    type(callbacks), pointer :: listeners
    character(:), allocatable :: text
    call c_f_pointer(context, listeners)
    call copy_text(stage, text)
    forward_progress = merge(1_i32, 0_i32, listeners%progress(text, fraction))
  end function

  ! With no procedure, this call and the next remove the callback.
  integer function acmg_set_log(solver, log) result(status)
    type(acmg_solver), intent(inout) :: solver
    procedure(acmg_log_callback), optional :: log
    status = c_set_log(solver%handle, c_null_funptr, c_null_ptr)
    if (status /= ACMG_OK .or. .not. present(log)) return
    if (.not. associated(solver%callbacks)) allocate (solver%callbacks)
    solver%callbacks%log => log
    status = c_set_log(solver%handle, c_funloc(forward_log), c_loc(solver%callbacks))
  end function

  integer function acmg_set_progress(solver, progress) result(status)
    type(acmg_solver), intent(inout) :: solver
    procedure(acmg_progress_callback), optional :: progress
    status = c_set_progress(solver%handle, c_null_funptr, c_null_ptr)
    if (status /= ACMG_OK .or. .not. present(progress)) return
    if (.not. associated(solver%callbacks)) allocate (solver%callbacks)
    solver%callbacks%progress => progress
    status = c_set_progress(solver%handle, c_funloc(forward_progress), c_loc(solver%callbacks))
  end function

  integer function acmg_setup(solver, matrix, mesh) result(status)
    type(acmg_solver), intent(in) :: solver
    type(acmg_matrix), intent(in) :: matrix
    type(acmg_mesh), intent(in), optional :: mesh
    type(acmg_mesh) :: given
    if (present(mesh)) given = mesh
    status = c_setup(solver%handle, matrix%handle, given%handle)
  end function

  integer function acmg_update(solver, matrix) result(status)
    type(acmg_solver), intent(in) :: solver
    type(acmg_matrix), intent(in) :: matrix
    status = c_update(solver%handle, matrix%handle)
  end function

  integer function acmg_apply(solver, r, z) result(status)
    type(acmg_solver), intent(in) :: solver
    real(dp), intent(in) :: r(:)
    real(dp), intent(inout) :: z(:)
    status = check_size("acmg_apply: z", size(z, 1, i64), size(r, 1, i64))
    if (status == ACMG_OK) status = c_apply(solver%handle, size(r, 1, i64), r, z)
  end function

  integer function acmg_apply_transposed(solver, r, z) result(status)
    type(acmg_solver), intent(in) :: solver
    real(dp), intent(in) :: r(:)
    real(dp), intent(inout) :: z(:)
    status = check_size("acmg_apply_transposed: z", size(z, 1, i64), size(r, 1, i64))
    if (status == ACMG_OK) status = c_apply_transposed(solver%handle, size(r, 1, i64), r, z)
  end function

  integer function acmg_solve(solver, b, x) result(status)
    type(acmg_solver), intent(in) :: solver
    real(dp), intent(in) :: b(:)
    real(dp), intent(inout) :: x(:)
    status = check_size("acmg_solve: x", size(x, 1, i64), size(b, 1, i64))
    if (status == ACMG_OK) status = c_solve(solver%handle, size(b, 1, i64), b, x)
  end function

  ! b(n, count) and x(n, count)
  integer function acmg_solve_many(solver, b, x) result(status)
    type(acmg_solver), intent(in) :: solver
    real(dp), intent(in) :: b(:, :)
    real(dp), intent(inout) :: x(:, :)
    status = check_size("acmg_solve_many: a column of x", size(x, 1, i64), size(b, 1, i64))
    if (status /= ACMG_OK) return
    status = check_size("acmg_solve_many: a row of x", size(x, 2, i64), size(b, 2, i64))
    if (status /= ACMG_OK) return
    status = c_solve_many(solver%handle, size(b, 1, i64), size(b, 2, i32), b, x)
  end function

  ! ---- Inspection ----

  integer function acmg_get_statistic(solver, name, value) result(status)
    type(acmg_solver), intent(in) :: solver
    character(*), intent(in) :: name
    real(dp), intent(inout) :: value
    status = c_get_statistic(solver%handle, c_text(name), value)
  end function

  integer function acmg_get_residuals(solver, residuals) result(status)
    type(acmg_solver), intent(in) :: solver
    real(dp), intent(inout) :: residuals(:)
    status = c_get_residuals(solver%handle, size(residuals, 1, i64), residuals)
  end function

  integer function acmg_report(solver, format, text) result(status)
    type(acmg_solver), intent(in) :: solver
    character(*), intent(in) :: format
    character(:), allocatable, intent(out) :: text
    type(c_ptr) :: address
    address = c_null_ptr
    status = c_report(solver%handle, c_text(format), address)
    call copy_text(address, text)
  end function

  integer function acmg_level_matrix(solver, level, matrix) result(status)
    type(acmg_solver), intent(in) :: solver
    integer, intent(in) :: level
    type(acmg_matrix), intent(inout) :: matrix
    status = c_level_matrix(solver%handle, int(level, i32), matrix%handle)
  end function

  integer function acmg_level_prolongation(solver, level, prolongation) result(status)
    type(acmg_solver), intent(in) :: solver
    integer, intent(in) :: level
    type(acmg_matrix), intent(inout) :: prolongation
    status = c_level_prolongation(solver%handle, int(level, i32), prolongation%handle)
  end function

  integer function acmg_level_size(solver, level, elements, coarse_nodes) result(status)
    type(acmg_solver), intent(in) :: solver
    integer, intent(in) :: level
    integer, intent(out) :: elements, coarse_nodes
    integer(i64) :: counts(2)
    counts = 0
    status = c_level_size(solver%handle, int(level, i32), counts(1), counts(2))
    elements = int(counts(1))
    coarse_nodes = int(counts(2))
  end function

  integer function acmg_level_macroelements(solver, level, macroelements) result(status)
    type(acmg_solver), intent(in) :: solver
    integer, intent(in) :: level
    integer(i32), intent(inout) :: macroelements(:)
    status = c_level_macroelements(solver%handle, int(level, i32), size(macroelements, 1, i64), &
                                   macroelements, one_based)
  end function

  integer function acmg_level_coarse_nodes(solver, level, nodes) result(status)
    type(acmg_solver), intent(in) :: solver
    integer, intent(in) :: level
    integer(i32), intent(inout) :: nodes(:)
    status = c_level_coarse_nodes(solver%handle, int(level, i32), size(nodes, 1, i64), nodes, &
                                  one_based)
  end function

  ! ---- The composite mesh ----

  integer function acmg_composite_create(matrix, mesh, b, composite) result(status)
    type(acmg_matrix), intent(in) :: matrix
    type(acmg_mesh), intent(in) :: mesh
    real(dp), intent(in) :: b(:)
    type(acmg_composite), intent(inout) :: composite
    status = c_composite_create(matrix%handle, mesh%handle, size(b, 1, i64), b, composite%handle)
  end function

  subroutine acmg_composite_destroy(composite)
    type(acmg_composite), intent(inout) :: composite
    call c_composite_destroy(composite%handle)
  end subroutine

  integer function acmg_composite_set_coarse(composite, coarse_matrix, coarse_b, fine_rows) &
      result(status)
    type(acmg_composite), intent(in) :: composite
    type(acmg_matrix), intent(in) :: coarse_matrix
    real(dp), intent(in) :: coarse_b(:)
    integer(i32), intent(in), optional :: fine_rows(:)
    integer(i32), allocatable, target :: rows(:)
    type(c_ptr) :: address
    address = c_null_ptr
    if (present(fine_rows)) then
      status = check_size("acmg_composite_set_coarse: fine_rows", size(fine_rows, 1, i64), &
                          size(coarse_b, 1, i64))
      if (status /= ACMG_OK) return
      rows = fine_rows
      if (size(rows) > 0) address = c_loc(rows)
    end if
    status = c_composite_set_coarse(composite%handle, coarse_matrix%handle, size(coarse_b, 1, i64), &
                                    coarse_b, address, one_based)
  end function

  integer function acmg_composite_set_alpha(composite, alpha) result(status)
    type(acmg_composite), intent(in) :: composite
    real(dp), intent(in) :: alpha(:)
    status = c_composite_set_alpha(composite%handle, size(alpha, 1, i64), alpha)
  end function

  integer function acmg_composite_set_regions(composite, regions) result(status)
    type(acmg_composite), intent(in) :: composite
    integer(i32), intent(in) :: regions(:)
    status = c_composite_set_regions(composite%handle, size(regions, 1, i64), regions)
  end function

  integer function acmg_composite_set_source(composite, f) result(status)
    type(acmg_composite), intent(in) :: composite
    real(dp), intent(in) :: f(:)
    status = c_composite_set_source(composite%handle, size(f, 1, i64), f)
  end function

  integer function acmg_composite_solve(solver, composite, x, error_estimate) result(status)
    type(acmg_solver), intent(in) :: solver
    type(acmg_composite), intent(in) :: composite
    real(dp), intent(inout) :: x(:)
    real(dp), intent(inout), optional, contiguous, target :: error_estimate(:)
    type(c_ptr) :: address
    address = c_null_ptr
    if (present(error_estimate)) then
      status = check_size("acmg_composite_solve: error_estimate", size(error_estimate, 1, i64), &
                          size(x, 1, i64))
      if (status /= ACMG_OK) return
      if (size(x) > 0) address = c_loc(error_estimate(1))
    end if
    status = c_composite_solve(solver%handle, composite%handle, size(x, 1, i64), x, address)
  end function

  integer function acmg_composite_operator(solver, composite, matrix, load) result(status)
    type(acmg_solver), intent(in) :: solver
    type(acmg_composite), intent(in) :: composite
    type(acmg_matrix), intent(inout) :: matrix
    real(dp), intent(inout) :: load(:)
    status = c_composite_operator(solver%handle, composite%handle, matrix%handle, &
                                  size(load, 1, i64), load)
  end function

  integer function acmg_composite_correction(solver, composite, u, correction) result(status)
    type(acmg_solver), intent(in) :: solver
    type(acmg_composite), intent(in) :: composite
    real(dp), intent(in) :: u(:)
    real(dp), intent(inout) :: correction(:)
    status = check_size("acmg_composite_correction: correction", size(correction, 1, i64), &
                        size(u, 1, i64))
    if (status /= ACMG_OK) return
    status = c_composite_correction(solver%handle, composite%handle, size(u, 1, i64), u, correction)
  end function


end module
