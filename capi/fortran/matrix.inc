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
