! A Fortran finite-element code that assembles its system, preconditions its own conjugate
! gradients with acmg, and then gets a far more accurate answer from the same matrix.
! The problem: -div grad u = f on the unit square, with u = sin(pi x) sin(pi y).
program composite_mesh
  use, intrinsic :: iso_fortran_env, only: dp => real64, error_unit
  use acmg
  implicit none

  integer, parameter :: side = 65, nodes = side**2, elements = 2 * (side - 1)**2
  real(dp), parameter :: pi = acos(-1.0_dp)
  integer, allocatable :: triangles(:, :)
  real(dp), allocatable :: points(:, :)
  real(dp) :: b(nodes), x(nodes), exact(nodes), own, plain_error, composite_error
  logical :: fixed(nodes)
  type(acmg_matrix) :: matrix
  type(acmg_mesh) :: mesh
  type(acmg_solver) :: solver
  type(acmg_composite) :: composite
  integer :: iterations

  call make_mesh()
  call assemble()
  call check(acmg_mesh_create(2, nodes, triangles, mesh))
  call check(acmg_mesh_set_coordinates(mesh, points))
  call check(acmg_create(solver))
  call check(acmg_setup(solver, matrix, mesh))

  call conjugate_gradients(iterations)
  plain_error = maxval(abs(x - exact))
  x = 0
  call check(acmg_solve(solver, b, x))
  call check(acmg_get_statistic(solver, "iterations", own))
  print '(i0, a, i0)', iterations, " iterations; acmg_solve takes ", nint(own)

  call check(acmg_set_option(solver, "tolerance", "1e-11"))
  call check(acmg_composite_create(matrix, mesh, b, composite))
  call check(acmg_composite_solve(solver, composite, x))
  composite_error = maxval(abs(x - exact))
  print '(2(a, es8.2))', "nodal error: plain ", plain_error, ", composite ", composite_error

  call acmg_composite_destroy(composite)
  call acmg_destroy(solver)
  call acmg_mesh_destroy(mesh)
  call acmg_matrix_destroy(matrix)
  deallocate (triangles, points)
  if (abs(iterations - nint(own)) > 2 .or. .not. 20 * composite_error < plain_error) error stop 1

contains

  subroutine check(status)
    integer, intent(in) :: status
    if (status == ACMG_OK) return
    write (error_unit, '(a)') acmg_last_error()
    error stop 1
  end subroutine

  real(dp) function solution(point)
    real(dp), intent(in) :: point(2)
    solution = product(sin(pi * point))
  end function

  subroutine make_mesh()
    integer :: i, j, node, e
    allocate (triangles(3, elements), points(2, nodes))
    e = 0
    do j = 0, side - 1
      do i = 0, side - 1
        node = 1 + i + j * side
        points(:, node) = [i, j] / real(side - 1, dp)
        fixed(node) = min(i, j) == 0 .or. max(i, j) == side - 1
        exact(node) = solution(points(:, node))
        if (max(i, j) == side - 1) cycle
        triangles(:, e + 1) = [node, node + 1, node + side + 1]
        triangles(:, e + 2) = [node, node + side + 1, node + side]
        e = e + 2
      end do
    end do
  end subroutine

  ! The composite mesh needs an accurate load: this six-point rule has degree 4.
  subroutine integrate(corners, stiffness, load)
    real(dp), intent(in) :: corners(2, 3)
    real(dp), intent(out) :: stiffness(3, 3), load(3)
    real(dp), parameter :: offset(2) = [0.445948490915965_dp, 0.091576213509771_dp]
    real(dp), parameter :: weight(2) = [0.223381589678011_dp, 0.109951743655322_dp]
    real(dp) :: edges(2, 3), area, basis(3)
    integer :: orbit, k
    edges = cshift(corners, 1, dim=2) - cshift(corners, 2, dim=2)
    area = abs(edges(1, 1) * edges(2, 2) - edges(2, 1) * edges(1, 2)) / 2
    stiffness = matmul(transpose(edges), edges) / (4 * area)
    load = 0
    do orbit = 1, 2
      do k = 1, 3
        basis = offset(orbit)
        basis(k) = 1 - 2 * offset(orbit)
        load = load + area * weight(orbit) * 2 * pi**2 * solution(matmul(corners, basis)) * basis
      end do
    end do
  end subroutine

  ! acmg sums the element matrices as they are. Fixed nodes get identity rows.
  subroutine assemble()
    integer, allocatable :: rows(:), columns(:)
    real(dp), allocatable :: values(:)
    real(dp) :: stiffness(3, 3), load(3)
    integer :: e, i, j, k
    allocate (rows(nodes + 9 * elements), columns(nodes + 9 * elements))
    allocate (values(nodes + 9 * elements))
    rows(:nodes) = [(i, i = 1, nodes)]
    columns(:nodes) = rows(:nodes)
    values(:nodes) = merge(1, 0, fixed)
    b = 0
    k = nodes
    do e = 1, elements
      call integrate(points(:, triangles(:, e)), stiffness, load)
      b(triangles(:, e)) = b(triangles(:, e)) + merge(0.0_dp, load, fixed(triangles(:, e)))
      do j = 1, 3
        do i = 1, 3
          if (fixed(triangles(i, e)) .or. fixed(triangles(j, e))) cycle
          k = k + 1
          rows(k) = triangles(i, e)
          columns(k) = triangles(j, e)
          values(k) = stiffness(i, j)
        end do
      end do
    end do
    call check(acmg_matrix_from_coo(nodes, rows(:k), columns(:k), values(:k), matrix))
  end subroutine

  subroutine conjugate_gradients(steps)
    integer, intent(out) :: steps
    real(dp), dimension(nodes) :: r, z, p, q
    real(dp) :: rz, previous_rz, step
    x = 0
    r = b
    p = 0
    previous_rz = 1
    do steps = 1, 100
      call check(acmg_apply(solver, r, z))
      rz = dot_product(r, z)
      p = z + rz / previous_rz * p
      call check(acmg_matrix_multiply(matrix, p, q))
      step = rz / dot_product(p, q)
      x = x + step * p
      r = r - step * q
      previous_rz = rz
      if (norm2(r) <= 1e-8_dp * norm2(b)) exit
    end do
  end subroutine

end program
