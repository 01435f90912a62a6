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

integer function acmg_set_fields(solver, field_of_row) result(status)
  type(acmg_solver), intent(in) :: solver
  integer(i32), intent(in) :: field_of_row(:)
  status = c_set_fields(solver%handle, size(field_of_row, 1, i64), field_of_row)
end function

! A matrix that was never made, or is destroyed, takes this and the next back.
integer function acmg_set_schur_approximation(solver, approximation) result(status)
  type(acmg_solver), intent(in) :: solver
  type(acmg_matrix), intent(in) :: approximation
  status = c_set_schur_approximation(solver%handle, approximation%handle)
end function

! vertex_coordinates(components, vertices)
integer function acmg_set_discrete_gradient(solver, gradient, vertex_coordinates) result(status)
  type(acmg_solver), intent(in) :: solver
  type(acmg_matrix), intent(in) :: gradient
  real(dp), intent(in) :: vertex_coordinates(:, :)
  integer :: edges, vertices, entries
  if (c_associated(gradient%handle)) then
    status = acmg_matrix_size(gradient, edges, vertices, entries)
    if (status /= ACMG_OK) return
    status = check_size("acmg_set_discrete_gradient: a row of vertex_coordinates", &
                        size(vertex_coordinates, 2, i64), int(vertices, i64))
    if (status /= ACMG_OK) return
  end if
  status = c_set_discrete_gradient(solver%handle, gradient%handle, &
                                   size(vertex_coordinates, 1, i32), vertex_coordinates)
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

! r(n, count) and z(n, count)
integer function acmg_apply_many(solver, r, z) result(status)
  type(acmg_solver), intent(in) :: solver
  real(dp), intent(in) :: r(:, :)
  real(dp), intent(inout) :: z(:, :)
  status = check_size("acmg_apply_many: a column of z", size(z, 1, i64), size(r, 1, i64))
  if (status /= ACMG_OK) return
  status = check_size("acmg_apply_many: a row of z", size(z, 2, i64), size(r, 2, i64))
  if (status /= ACMG_OK) return
  status = c_apply_many(solver%handle, size(r, 1, i64), size(r, 2, i32), r, z)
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
