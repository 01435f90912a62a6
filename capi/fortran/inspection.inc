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
