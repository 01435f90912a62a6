! ---- Complex values ----

integer function acmg_matrix_from_csr_complex(row_start, columns, values, matrix, storage) &
    result(status)
  integer(i32), intent(in) :: row_start(:), columns(:)
  complex(dp), intent(in) :: values(:)
  type(acmg_matrix), intent(inout) :: matrix
  integer, intent(in), optional :: storage
  status = check_compressed("acmg_matrix_from_csr_complex", size(row_start, 1, i64), &
                            int(maxval(row_start), i64), size(columns, 1, i64), &
                            size(values, 1, i64))
  if (status /= ACMG_OK) return
  status = c_matrix_from_csr_complex(size(row_start, 1, i64) - 1, row_start, columns, values, &
                                     one_based, storage_or_general(storage), matrix%handle)
end function

integer function acmg_matrix_from_csc_complex(column_start, rows, values, matrix, storage) &
    result(status)
  integer(i32), intent(in) :: column_start(:), rows(:)
  complex(dp), intent(in) :: values(:)
  type(acmg_matrix), intent(inout) :: matrix
  integer, intent(in), optional :: storage
  status = check_compressed("acmg_matrix_from_csc_complex", size(column_start, 1, i64), &
                            int(maxval(column_start), i64), size(rows, 1, i64), &
                            size(values, 1, i64))
  if (status /= ACMG_OK) return
  status = c_matrix_from_csc_complex(size(column_start, 1, i64) - 1, column_start, rows, values, &
                                     one_based, storage_or_general(storage), matrix%handle)
end function

integer function acmg_matrix_from_coo_complex(n, rows, columns, values, matrix, storage) &
    result(status)
  integer, intent(in) :: n
  integer(i32), intent(in) :: rows(:), columns(:)
  complex(dp), intent(in) :: values(:)
  type(acmg_matrix), intent(inout) :: matrix
  integer, intent(in), optional :: storage
  status = check_triplets(size(rows, 1, i64), size(columns, 1, i64), size(values, 1, i64))
  if (status /= ACMG_OK) return
  status = c_matrix_from_coo_complex(int(n, i64), size(values, 1, i64), rows, columns, values, &
                                     one_based, storage_or_general(storage), matrix%handle)
end function

integer function acmg_matrix_read_complex(path, matrix) result(status)
  character(*), intent(in) :: path
  type(acmg_matrix), intent(inout) :: matrix
  status = c_matrix_read_complex(c_text(path), matrix%handle)
end function

integer function acmg_matrix_to_csr_complex(matrix, row_start, columns, values) result(status)
  type(acmg_matrix), intent(in) :: matrix
  integer(i32), intent(inout) :: row_start(:), columns(:)
  complex(dp), intent(inout) :: values(:)
  status = check_size("acmg_matrix_to_csr_complex: values", size(values, 1, i64), &
                      size(columns, 1, i64))
  if (status /= ACMG_OK) return
  status = c_matrix_to_csr_complex(matrix%handle, size(row_start, 1, i64) - 1, &
                                   size(columns, 1, i64), row_start, columns, values, one_based)
end function

integer function acmg_matrix_multiply_complex(matrix, x, y) result(status)
  type(acmg_matrix), intent(in) :: matrix
  complex(dp), intent(in) :: x(:)
  complex(dp), intent(inout) :: y(:)
  status = c_matrix_multiply_complex(matrix%handle, size(x, 1, i64), x, size(y, 1, i64), y)
end function

integer function acmg_apply_complex(solver, r, z) result(status)
  type(acmg_solver), intent(in) :: solver
  complex(dp), intent(in) :: r(:)
  complex(dp), intent(inout) :: z(:)
  status = check_size("acmg_apply_complex: z", size(z, 1, i64), size(r, 1, i64))
  if (status == ACMG_OK) status = c_apply_complex(solver%handle, size(r, 1, i64), r, z)
end function

! r(n, count) and z(n, count)
integer function acmg_apply_many_complex(solver, r, z) result(status)
  type(acmg_solver), intent(in) :: solver
  complex(dp), intent(in) :: r(:, :)
  complex(dp), intent(inout) :: z(:, :)
  status = check_size("acmg_apply_many_complex: a column of z", size(z, 1, i64), size(r, 1, i64))
  if (status /= ACMG_OK) return
  status = check_size("acmg_apply_many_complex: a row of z", size(z, 2, i64), size(r, 2, i64))
  if (status /= ACMG_OK) return
  status = c_apply_many_complex(solver%handle, size(r, 1, i64), size(r, 2, i32), r, z)
end function

integer function acmg_apply_adjoint_complex(solver, r, z) result(status)
  type(acmg_solver), intent(in) :: solver
  complex(dp), intent(in) :: r(:)
  complex(dp), intent(inout) :: z(:)
  status = check_size("acmg_apply_adjoint_complex: z", size(z, 1, i64), size(r, 1, i64))
  if (status == ACMG_OK) status = c_apply_adjoint_complex(solver%handle, size(r, 1, i64), r, z)
end function

integer function acmg_solve_complex(solver, b, x) result(status)
  type(acmg_solver), intent(in) :: solver
  complex(dp), intent(in) :: b(:)
  complex(dp), intent(inout) :: x(:)
  status = check_size("acmg_solve_complex: x", size(x, 1, i64), size(b, 1, i64))
  if (status == ACMG_OK) status = c_solve_complex(solver%handle, size(b, 1, i64), b, x)
end function

! b(n, count) and x(n, count)
integer function acmg_solve_many_complex(solver, b, x) result(status)
  type(acmg_solver), intent(in) :: solver
  complex(dp), intent(in) :: b(:, :)
  complex(dp), intent(inout) :: x(:, :)
  status = check_size("acmg_solve_many_complex: a column of x", size(x, 1, i64), size(b, 1, i64))
  if (status /= ACMG_OK) return
  status = check_size("acmg_solve_many_complex: a row of x", size(x, 2, i64), size(b, 2, i64))
  if (status /= ACMG_OK) return
  status = c_solve_many_complex(solver%handle, size(b, 1, i64), size(b, 2, i32), b, x)
end function
