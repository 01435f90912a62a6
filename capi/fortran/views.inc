! ---- Handles that borrow the caller's arrays ----
!
! The arrays are `pointer, intent(in)`, so that the compiler takes only a pointer or a variable with
! the attribute `target`, and passes it as it lies. For a dummy that is merely `target` it would
! silently pass a temporary in place of an expression, or of a component such as `entries%value`.

! The two ends of an array of `count` items tell whether it has gaps where is_contiguous does not:
! gfortran calls a component of an array of records contiguous.
logical function has_no_gaps(first, last, count, item_bits)
  type(c_ptr), intent(in) :: first, last
  integer(i64), intent(in) :: count
  integer, intent(in) :: item_bits
  has_no_gaps = transfer(last, 0_c_intptr_t) - transfer(first, 0_c_intptr_t) == &
                (count - 1) * (item_bits / 8)
end function

! Each gives the address of a contiguous array, which is null for an empty one.
logical function locate_indices(array, address) result(found)
  integer(i32), pointer, intent(in) :: array(:)
  type(c_ptr), intent(out) :: address
  address = c_null_ptr
  found = associated(array)
  if (.not. found) return
  if (size(array, 1, i64) == 0) return
  address = c_loc(array(lbound(array, 1)))
  found = has_no_gaps(address, c_loc(array(ubound(array, 1))), size(array, 1, i64), &
                      storage_size(array))
end function

logical function locate_values(array, address) result(found)
  real(dp), pointer, intent(in) :: array(:)
  type(c_ptr), intent(out) :: address
  address = c_null_ptr
  found = associated(array)
  if (.not. found) return
  if (size(array, 1, i64) == 0) return
  address = c_loc(array(lbound(array, 1)))
  found = has_no_gaps(address, c_loc(array(ubound(array, 1))), size(array, 1, i64), &
                      storage_size(array))
end function

logical function locate_table(array, address) result(found)
  integer(i32), pointer, intent(in) :: array(:, :)
  type(c_ptr), intent(out) :: address
  integer :: low(2), high(2)
  address = c_null_ptr
  found = associated(array)
  if (.not. found) return
  if (size(array, kind=i64) == 0) return
  low = lbound(array)
  high = ubound(array)
  address = c_loc(array(low(1), low(2)))
  found = has_no_gaps(address, c_loc(array(high(1), low(2))), size(array, 1, i64), &
                      storage_size(array))
  if (found) found = has_no_gaps(address, c_loc(array(high(1), high(2))), size(array, kind=i64), &
                                 storage_size(array))
end function

integer function refuse_to_borrow(name, copier) result(status)
  character(*), intent(in) :: name, copier
  status = acmg_set_last_error(ACMG_ERROR_ARGUMENT, name // " is not a contiguous array, so it " &
                               // "cannot be borrowed; pass one that is, or call " // copier)
end function

integer function view_csr32(row_start, columns, values, matrix, storage) result(status)
  integer(i32), pointer, intent(in) :: row_start(:), columns(:)
  real(dp), pointer, intent(in) :: values(:)
  type(acmg_matrix), intent(inout) :: matrix
  integer, intent(in), optional :: storage
  character(*), parameter :: name = "acmg_matrix_view_csr", copier = "acmg_matrix_from_csr"
  type(c_ptr) :: at(3)
  at = c_null_ptr
  if (.not. locate_indices(row_start, at(1))) then
    status = refuse_to_borrow(name // ": row_start", copier)
  else if (.not. locate_indices(columns, at(2))) then
    status = refuse_to_borrow(name // ": columns", copier)
  else if (.not. locate_values(values, at(3))) then
    status = refuse_to_borrow(name // ": values", copier)
  else
    status = check_compressed(name, size(row_start, 1, i64), int(maxval(row_start), i64), &
                              size(columns, 1, i64), size(values, 1, i64))
  end if
  if (status /= ACMG_OK) return
  status = c_matrix_view_csr(size(row_start, 1, i64) - 1, at(1), at(2), at(3), one_based, &
                             storage_or_general(storage), matrix%handle)
end function

! element_nodes(nodes per element, elements)
integer function uniform_view32(dimension, nodes, element_nodes, mesh) result(status)
  integer, intent(in) :: dimension, nodes
  integer(i32), pointer, intent(in) :: element_nodes(:, :)
  type(acmg_mesh), intent(inout) :: mesh
  type(c_ptr) :: at
  if (locate_table(element_nodes, at)) then
    status = c_mesh_view(int(dimension, i32), int(nodes, i64), size(element_nodes, 2, i64), &
                         size(element_nodes, 1, i32), c_null_ptr, at, one_based, mesh%handle)
  else
    status = refuse_to_borrow("acmg_mesh_view: element_nodes", "acmg_mesh_create")
  end if
end function

integer function mixed_view32(dimension, nodes, element_start, element_nodes, mesh) result(status)
  integer, intent(in) :: dimension, nodes
  integer(i32), pointer, intent(in) :: element_start(:), element_nodes(:)
  type(acmg_mesh), intent(inout) :: mesh
  type(c_ptr) :: at(2)
  at = c_null_ptr
  if (.not. locate_indices(element_start, at(1))) then
    status = refuse_to_borrow("acmg_mesh_view: element_start", "acmg_mesh_create")
  else if (.not. locate_indices(element_nodes, at(2))) then
    status = refuse_to_borrow("acmg_mesh_view: element_nodes", "acmg_mesh_create")
  else
    status = check_lists("acmg_mesh_view: element_nodes", size(element_start, 1, i64), &
                         int(maxval(element_start), i64), size(element_nodes, 1, i64))
  end if
  if (status /= ACMG_OK) return
  status = c_mesh_view(int(dimension, i32), int(nodes, i64), size(element_start, 1, i64) - 1, &
                       0_i32, at(1), at(2), one_based, mesh%handle)
end function
