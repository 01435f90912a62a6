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
