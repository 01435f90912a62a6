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

integer function acmg_composite_set_load(composite, b) result(status)
  type(acmg_composite), intent(in) :: composite
  real(dp), intent(in) :: b(:)
  status = c_composite_set_load(composite%handle, size(b, 1, i64), b)
end function

integer function acmg_composite_update(composite, matrix, b) result(status)
  type(acmg_composite), intent(in) :: composite
  type(acmg_matrix), intent(in) :: matrix
  real(dp), intent(in) :: b(:)
  status = c_composite_update(composite%handle, matrix%handle, size(b, 1, i64), b)
end function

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
