! Calls every procedure of the module on -u'' = 1, whose linear elements are exact at the nodes.
module listeners
  use, intrinsic :: iso_fortran_env, only: dp => real64
  implicit none
  character(:), allocatable :: last_message
contains
  subroutine remember(severity, message)
    integer, intent(in) :: severity
    character(*), intent(in) :: message
    if (severity > 0) last_message = message
  end subroutine

  logical function cancel(stage, fraction)
    character(*), intent(in) :: stage
    real(dp), intent(in) :: fraction
    cancel = len(stage) > 0 .and. fraction >= 0
  end function
end module

program module_test
  use, intrinsic :: iso_fortran_env, only: int64
  use acmg
  use listeners
  implicit none

  integer, parameter :: n = 199
  integer :: start(n + 1), rows(3 * n - 2), columns(3 * n - 2), segments(2, n + 1), failures = 0
  real(dp) :: values(3 * n - 2), b(n), exact(n)
  type(acmg_matrix) :: matrix
  type(acmg_mesh) :: mesh
  type(acmg_solver) :: solver

  call assemble()
  call test_matrices()
  call test_meshes()
  call test_options()
  call test_solves()
  call test_views()
  call test_what_cannot_be_borrowed()
  call test_levels()
  call test_own_spaces()
  call test_callbacks()
  call test_wrong_sizes()
  call test_composite()
  call acmg_destroy(solver)
  call acmg_mesh_destroy(mesh)
  call acmg_matrix_destroy(matrix)
  if (failures > 0) error stop 1

contains

  subroutine expect(condition, what)
    logical, intent(in) :: condition
    character(*), intent(in) :: what
    if (condition) return
    print '(4a)', "failed: ", what, "; the last error was: ", acmg_last_error()
    failures = failures + 1
  end subroutine

  subroutine ok(status)
    integer, intent(in) :: status
    call expect(status == ACMG_OK, "a sound call")
  end subroutine

  subroutine refused(status, expected, words)
    integer, intent(in) :: status, expected
    character(*), intent(in) :: words
    call expect(status == expected, "the status that goes with " // words)
    call expect(index(acmg_last_error(), words) > 0, words)
  end subroutine

  ! The two end nodes have no unknown.
  subroutine assemble()
    integer :: i, j, k
    k = 0
    do i = 1, n
      start(i) = k + 1
      do j = max(i - 1, 1), min(i + 1, n)
        k = k + 1
        rows(k) = i
        columns(k) = j
        values(k) = merge(2, -1, i == j)
      end do
      exact(i) = i * (n + 1 - i) / 2.0_dp
    end do
    start(n + 1) = k + 1
    b = 1
    segments = reshape([(i - 1, merge(i, -1, i <= n), i = 1, n + 1)], shape(segments))
  end subroutine

  ! Checks that `other` is the matrix, and destroys it.
  subroutine expect_matrix(status, other)
    integer, intent(in) :: status
    type(acmg_matrix), intent(inout) :: other
    integer :: sizes(3), start2(n + 1), columns2(size(columns))
    real(dp) :: values2(size(values)), y(n)
    call ok(status)
    call ok(acmg_matrix_size(other, sizes(1), sizes(2), sizes(3)))
    call ok(acmg_matrix_to_csr(other, start2, columns2, values2))
    call ok(acmg_matrix_multiply(other, exact, y))
    call expect(all(sizes == [n, n, size(values)]) .and. all(start2 == start) .and. &
                all(columns2 == columns) .and. all(values2 == values) .and. all(y == b), "matrix")
    call acmg_matrix_destroy(other)
  end subroutine

  subroutine test_matrices()
    type(acmg_matrix) :: m
    character(40), parameter :: path = "fortran.mtx"
    integer :: unit
    call ok(acmg_matrix_from_csr(start, columns, values, matrix))
    call expect_matrix(acmg_matrix_from_csc(start, columns, values, m), m)
    call expect_matrix(acmg_matrix_from_csr(int(start, int64), int(columns, int64), values, m), m)
    call expect_matrix(acmg_matrix_from_csc(int(start, int64), int(columns, int64), values, m), m)
    call expect_matrix(acmg_matrix_from_coo(n, int(rows, int64), int(columns, int64), values, m), m)
    call expect_matrix(acmg_matrix_from_rectangular_csr(n, start, columns, values, m), m)
    associate (upper => rows <= columns)
      call expect_matrix(acmg_matrix_from_coo(n, pack(rows, upper), pack(columns, upper), &
                                              pack(values, upper), m, ACMG_SYMMETRIC_TRIANGLE), m)
    end associate
    call ok(acmg_matrix_write(matrix, path))
    call expect_matrix(acmg_matrix_read(path, m), m)
    open (newunit=unit, file=path)
    close (unit, status="delete")
  end subroutine

  subroutine expect_mesh(status, other)
    integer, intent(in) :: status
    type(acmg_mesh), intent(inout) :: other
    integer :: nodes, elements
    call ok(status)
    call ok(acmg_mesh_size(other, nodes, elements))
    call expect(nodes == n .and. elements == n + 1, "mesh")
    call acmg_mesh_destroy(other)
  end subroutine

  subroutine test_meshes()
    type(acmg_mesh) :: m
    integer :: i, first(n + 2)
    first = [(2 * i - 1, i = 1, n + 2)]
    call expect_mesh(acmg_mesh_create(1, n, int(segments, int64), m), m)
    call expect_mesh(acmg_mesh_create(1, n, first, [segments], m), m)
    call expect_mesh(acmg_mesh_create(1, n, int(first, int64), int([segments], int64), m), m)
    call refused(acmg_mesh_read("absent.msh", n, m), ACMG_ERROR_FILE, "absent.msh")
    call ok(acmg_mesh_create(1, n, segments, mesh))
    call ok(acmg_mesh_set_coordinates(mesh, reshape([(real(i, dp), i = 1, n)], [1, n])))
    call ok(acmg_mesh_set_unknowns(mesh, reshape([(i, i = 1, n)], [1, n])))
  end subroutine

  subroutine test_options()
    character(:), allocatable :: name, allowed, default, help, value
    character(20) :: padded
    call refused(acmg_set_option(solver, "cycle", "W"), ACMG_ERROR_ARGUMENT, "solver is NULL")
    call ok(acmg_create(solver))
    call ok(acmg_option_info(acmg_option_count(), name, allowed, default, help))
    call ok(acmg_get_option(solver, name, value))
    call expect(value == default .and. len(allowed) > 0 .and. len(help) > 0, "the last option")
    call refused(acmg_option_info(0, name, allowed, default, help), ACMG_ERROR_ARGUMENT, "1 to")
    write (padded, *) 10
    call ok(acmg_set_option(solver, "coarse_size   ", padded))
    call ok(acmg_get_option(solver, "coarse_size", value))
    call expect(value == "10" .and. len(value) == 2, "a padded option")
    call expect(verify(acmg_version(), "0123456789.") == 0, "version")
  end subroutine

  subroutine test_solves()
    real(dp) :: x(2, n), many(n, 2), iterations
    real(dp), allocatable :: residuals(:)
    character(:), allocatable :: text
    x = 0
    many = 0
    call refused(acmg_solve(solver, b, x(1, :)), ACMG_ERROR_CALL_ORDER, "acmg_setup")
    call ok(acmg_setup(solver, matrix, mesh))
    call ok(acmg_update(solver, matrix))
    call ok(acmg_solve_many(solver, reshape([b, -b], [n, 2]), many))
    call expect(norm2([many] - [exact, -exact]) < 1e-6_dp * norm2(exact), "two solutions")
    call ok(acmg_apply_many(solver, reshape([b, -b], [n, 2]), many))
    call ok(acmg_apply(solver, b, x(1, :)))
    call expect(all([many] == [x(1, :), -x(1, :)]), "two applications")
    x = 0
    call ok(acmg_solve(solver, b, x(1, :)))
    call expect(norm2(x(1, :) - exact) < 1e-6_dp * norm2(exact) .and. all(x(2, :) == 0), "section")
    call ok(acmg_get_statistic(solver, "iterations", iterations))
    allocate (residuals(0:nint(iterations)))
    call ok(acmg_get_residuals(solver, residuals))
    call expect(residuals(0) > 0.99_dp .and. minval(residuals) <= 1e-8_dp, "residuals")
    call ok(acmg_report(solver, "json", text))
    call expect(text(1:1) == "{", "report")
    call ok(acmg_apply(solver, b, x(1, :)))
    call ok(acmg_apply_transposed(solver, b, x(2, :)))
    call expect(norm2(x(1, :) - x(2, :)) < 1e-4_dp * norm2(x(1, :)), "a symmetric preconditioner")
  end subroutine

  subroutine test_views()
    integer, target :: own_start(0:n), own_columns(size(columns)), table(2, n + 1), first(n + 2)
    integer, target :: list(2 * n + 2)
    real(dp), allocatable, target :: own_values(:)
    type(acmg_matrix) :: m
    type(acmg_mesh) :: views(2)
    type(acmg_solver) :: own
    real(dp) :: x(n)
    integer :: i
    own_start = start
    own_columns = columns
    allocate (own_values, source=values)
    table = segments
    list = [segments]
    first = [(2 * i - 1, i = 1, n + 2)]
    call expect_matrix(acmg_matrix_view_csr(own_start, own_columns, own_values, m), m)
    call ok(acmg_matrix_view_csr(own_start, own_columns(:), own_values, m, ACMG_GENERAL))
    call ok(acmg_mesh_view(1, n, table, views(1)))
    call ok(acmg_mesh_view(1, n, first, list, views(2)))
    do i = 1, 2
      own_values(:) = values
      call ok(acmg_create(own))
      call ok(acmg_set_option(own, "coarse_size", "10"))
      call ok(acmg_setup(own, m, views(i)))
      x = 0
      call ok(acmg_solve(own, b, x))
      call expect(norm2(x - exact) < 1e-6_dp * norm2(exact), "a solve on views")
      own_values(:) = 3 * values
      call ok(acmg_update(own, m))
      call ok(acmg_solve(own, b, x))
      call expect(norm2(3 * x - exact) < 1e-6_dp * norm2(exact), "values changed in place")
      call acmg_destroy(own)
      call expect_mesh(ACMG_OK, views(i))
    end do
    call acmg_matrix_destroy(m)
  end subroutine

  subroutine test_what_cannot_be_borrowed()
    integer, parameter :: wrong = ACMG_ERROR_ARGUMENT
    type :: pair
      real(dp) :: value = 1, other = 1
    end type
    type(pair), target :: pairs(2)
    integer, target :: i(5), table(3, 2)
    real(dp), target :: v(3)
    real(dp), pointer :: nothing(:)
    type(acmg_matrix) :: m
    type(acmg_mesh) :: other
    i = [1, 2, 3, 4, 5]
    table = 1
    v = 1
    nothing => null()
    call refused(acmg_matrix_view_csr(i(::2), i, v, m), wrong, "row_start is not a contiguous")
    call refused(acmg_matrix_view_csr(i(:3), i(2:1:-1), v, m), wrong, "columns is not a contig")
    call refused(acmg_matrix_view_csr(i(:3), i, v(::2), m), wrong, "values is not a contiguous")
    call refused(acmg_matrix_view_csr(i(:3), i, pairs%value, m), wrong, "values is not a contig")
    call refused(acmg_matrix_view_csr(i(:3), i, nothing, m), wrong, "values is not a contiguous")
    call refused(acmg_matrix_view_csr(i(:3), i, v(:1), m), wrong, "values has size 1")
    call refused(acmg_matrix_view_csr(i(:0), i, v, m), wrong, "empty")
    call refused(acmg_mesh_view(1, 5, table(:2, :), other), wrong, "element_nodes is not a contig")
    call refused(acmg_mesh_view(1, 5, i(::2), i, other), wrong, "element_start is not a contig")
    call refused(acmg_mesh_view(1, 5, i(:2), i(::2), other), wrong, "element_nodes is not a contig")
    call refused(acmg_mesh_view(1, 5, i, i(:2), other), wrong, "element_nodes has size 2")
  end subroutine

  subroutine test_levels()
    type(acmg_matrix) :: m
    integer :: elements, coarse_nodes, macroelements(n + 1)
    integer, allocatable :: nodes(:)
    call expect_matrix(acmg_level_matrix(solver, 0, m), m)
    call ok(acmg_level_size(solver, 0, elements, coarse_nodes))
    allocate (nodes(coarse_nodes))
    call ok(acmg_level_macroelements(solver, 0, macroelements))
    call ok(acmg_level_coarse_nodes(solver, 0, nodes))
    call expect(elements == n + 1 .and. minval(macroelements) == 1, "macroelements from 1")
    call expect(minval(nodes) >= 1 .and. maxval(nodes) <= n, "coarse nodes from 1")
  end subroutine

  ! One subdomain that holds everything is an exact solve.
  subroutine test_own_spaces()
    type(acmg_solver) :: own
    type(acmg_matrix) :: p(1)
    real(dp) :: x(n)
    integer :: i
    call ok(acmg_create(own))
    call ok(acmg_level_prolongation(solver, 0, p(1)))
    call ok(acmg_set_prolongations(own, p))
    call ok(acmg_set_near_nullspace(own, reshape(b, [n, 1])))
    call ok(acmg_set_subdomains(own, [1, n + 1], [(i, i = 1, n)]))
    call ok(acmg_set_option(own, "preconditioner", "multiplicative-schwarz"))
    call ok(acmg_setup(own, matrix))
    call ok(acmg_apply(own, b, x))
    call expect(norm2(x - exact) < 1e-4_dp * norm2(exact), "one subdomain")
    call acmg_matrix_destroy(p(1))
    call acmg_destroy(own)
  end subroutine

  subroutine test_callbacks()
    call ok(acmg_set_progress(solver, cancel))
    call refused(acmg_setup(solver, matrix), ACMG_ERROR_CANCELLED, "cancelled")
    call ok(acmg_set_progress(solver))
    call ok(acmg_set_log(solver, remember))
    call ok(acmg_setup(solver, matrix))
    call expect(allocated(last_message), "a message")
    if (allocated(last_message)) deallocate (last_message)
    call ok(acmg_set_log(solver))
    call ok(acmg_setup(solver, matrix))
    call expect(.not. allocated(last_message), "silence")
  end subroutine

  subroutine test_wrong_sizes()
    integer, parameter :: wrong = ACMG_ERROR_ARGUMENT
    type(acmg_matrix) :: m
    type(acmg_mesh) :: other
    real(dp) :: x(n, 2)
    call refused(acmg_solve(solver, b, x(2:, 1)), wrong, "x has size 198, but 199 is needed")
    call refused(acmg_apply(solver, b(2:), x(2:, 1)), wrong, "n is 198")
    call refused(acmg_solve_many(solver, reshape(b, [n, 1]), x), wrong, "a row of x")
    call refused(acmg_matrix_from_csr(start, columns(2:), values, m), wrong, "indices")
    call refused(acmg_matrix_from_csc(start, columns, values(2:), m), wrong, "values")
    call refused(acmg_matrix_from_csr(start(:0), columns, values, m), wrong, "empty")
    call refused(acmg_matrix_from_coo(n, rows(2:), columns, values, m), wrong, "rows")
    call refused(acmg_mesh_create(1, n, [1, 4], [1, 2], other), wrong, "element_nodes")
    call refused(acmg_set_subdomains(solver, [1, 4], [1, 2]), wrong, "rows")
    call refused(acmg_matrix_from_csr(start - 1, columns - 1, values, m), ACMG_ERROR_MATRIX, &
                 "looks like base 0")
  end subroutine

  ! The example composite_mesh.f90 shows the gain; here each length must reach the C side.
  subroutine test_composite()
    integer, parameter :: wrong = ACMG_ERROR_ARGUMENT
    type(acmg_composite) :: c
    type(acmg_mesh) :: plain
    type(acmg_matrix) :: m
    real(dp) :: x(n), short(n - 1)
    short = 1
    call ok(acmg_mesh_create(1, n, segments(:, 2:n), plain))
    call ok(acmg_composite_create(matrix, plain, b, c))
    call ok(acmg_composite_set_regions(c, spread(7, 1, n - 1)))
    call refused(acmg_composite_set_alpha(c, short), wrong, "198")
    call ok(acmg_composite_update(c, matrix, b))
    call refused(acmg_composite_set_load(c, short), wrong, "198")
    call refused(acmg_composite_set_source(c, short), wrong, "198")
    call refused(acmg_composite_set_coarse(c, matrix, b, [1]), wrong, "fine_rows")
    call refused(acmg_composite_solve(solver, c, x, short), wrong, "error_estimate")
    call refused(acmg_composite_operator(solver, c, m, short), wrong, "198")
    call refused(acmg_composite_correction(solver, c, b(2:), short), wrong, "198")
    call acmg_composite_destroy(c)
    call acmg_mesh_destroy(plain)
  end subroutine

end program
