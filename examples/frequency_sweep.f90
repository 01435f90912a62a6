! The skin effect in a square conductor, (K + i w) u = 1, over a sweep of frequencies. One setup
! serves them all: each next matrix is an update.
program frequency_sweep
  use acmg
  use, intrinsic :: iso_fortran_env, only: real64
  implicit none
  integer, parameter :: side = 99, n = side**2
  real(real64), parameter :: h = 1.0_real64/(side + 1), pi = acos(-1.0_real64)
  integer :: rows(3*n), columns(3*n), entries, step
  complex(real64) :: values(3*n), b(n), u(n)
  real(real64) :: w, iterations
  type(acmg_matrix) :: matrix
  type(acmg_solver) :: solver

  b = h**2
  u = 0
  call check(acmg_create(solver))
  do step = 0, 3
    w = 10.0_real64**step
    call assemble_lower_triangle()
    call check(acmg_matrix_from_coo_complex(n, rows(:entries), columns(:entries), &
                                            values(:entries), matrix, ACMG_SYMMETRIC_TRIANGLE))
    if (step == 0) then
      call check(acmg_setup(solver, matrix))
    else
      call check(acmg_update(solver, matrix))
    end if
    call acmg_matrix_destroy(matrix)
    call check(acmg_solve_complex(solver, b, u))
    call check(acmg_get_statistic(solver, "iterations", iterations))
    print '(a, f6.0, a, i3, a, 2es12.4)', "w =", w, ":", nint(iterations), &
      " iterations, at the centre", u((n + 1)/2)
    if (abs(u((n + 1)/2)/series() - 1) > 1e-3_real64 .or. iterations > 40) error stop "too far off"
  end do
  call acmg_destroy(solver)

contains

  subroutine assemble_lower_triangle()
    integer :: i
    entries = 0
    do i = 1, n
      call add(i, i, cmplx(4, w*h**2, real64))
      if (mod(i - 1, side) > 0) call add(i, i - 1, (-1.0_real64, 0.0_real64))
      if (i > side) call add(i, i - side, (-1.0_real64, 0.0_real64))
    end do
  end subroutine

  subroutine add(row, column, value)
    integer, intent(in) :: row, column
    complex(real64), intent(in) :: value
    entries = entries + 1
    rows(entries) = row
    columns(entries) = column
    values(entries) = value
  end subroutine

  ! The exact value at the centre, by separation of variables.
  complex(real64) function series()
    complex(real64) :: decay
    integer :: k
    series = 0
    do k = 1, 199, 2
      decay = sqrt(cmplx((k*pi)**2, w, real64))
      series = series + 4*sin(k*pi/2)/(k*pi*decay**2)*(1 - 1/cosh(decay/2))
    end do
  end function

  subroutine check(status)
    integer, intent(in) :: status
    if (status == ACMG_OK) return
    print '(a)', acmg_last_error()
    error stop
  end subroutine

end program
