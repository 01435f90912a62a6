! ---- Meshes ----

! element_nodes(nodes per element, elements)
integer function uniform_mesh32(dimension, nodes, element_nodes, mesh) result(status)
  integer, intent(in) :: dimension, nodes
  integer(i32), intent(in) :: element_nodes(:, :)
  type(acmg_mesh), intent(inout) :: mesh
  status = c_mesh_create(int(dimension, i32), int(nodes, i64), size(element_nodes, 2, i64), &
                         size(element_nodes, 1, i32), c_null_ptr, element_nodes, one_based, &
                         mesh%handle)
end function

integer function uniform_mesh64(dimension, nodes, element_nodes, mesh) result(status)
  integer, intent(in) :: dimension, nodes
  integer(i64), intent(in) :: element_nodes(:, :)
  type(acmg_mesh), intent(inout) :: mesh
  status = c_mesh_create64(int(dimension, i32), int(nodes, i64), size(element_nodes, 2, i64), &
                           size(element_nodes, 1, i32), c_null_ptr, element_nodes, one_based, &
                           mesh%handle)
end function

integer function mixed_mesh32(dimension, nodes, element_start, element_nodes, mesh) result(status)
  integer, intent(in) :: dimension, nodes
  integer(i32), intent(in) :: element_start(:), element_nodes(:)
  type(acmg_mesh), intent(inout) :: mesh
  integer(i32), allocatable, target :: start(:)
  status = check_lists("acmg_mesh_create: element_nodes", size(element_start, 1, i64), &
                       int(maxval(element_start), i64), size(element_nodes, 1, i64))
  if (status /= ACMG_OK) return
  start = element_start
  status = c_mesh_create(int(dimension, i32), int(nodes, i64), size(start, 1, i64) - 1, 0_i32, &
                         c_loc(start), element_nodes, one_based, mesh%handle)
end function

integer function mixed_mesh64(dimension, nodes, element_start, element_nodes, mesh) result(status)
  integer, intent(in) :: dimension, nodes
  integer(i64), intent(in) :: element_start(:), element_nodes(:)
  type(acmg_mesh), intent(inout) :: mesh
  integer(i64), allocatable, target :: start(:)
  status = check_lists("acmg_mesh_create: element_nodes", size(element_start, 1, i64), &
                       maxval(element_start), size(element_nodes, 1, i64))
  if (status /= ACMG_OK) return
  start = element_start
  status = c_mesh_create64(int(dimension, i32), int(nodes, i64), size(start, 1, i64) - 1, 0_i32, &
                           c_loc(start), element_nodes, one_based, mesh%handle)
end function

integer function acmg_mesh_read(path, matrix_rows, mesh) result(status)
  character(*), intent(in) :: path
  integer, intent(in) :: matrix_rows
  type(acmg_mesh), intent(inout) :: mesh
  status = c_mesh_read(c_text(path), int(matrix_rows, i64), mesh%handle)
end function

! coordinates(components, nodes)
integer function acmg_mesh_set_coordinates(mesh, coordinates) result(status)
  type(acmg_mesh), intent(inout) :: mesh
  real(dp), intent(in) :: coordinates(:, :)
  status = c_mesh_set_coordinates(mesh%handle, size(coordinates, 2, i64), &
                                  size(coordinates, 1, i32), coordinates)
end function

! rows(components, nodes), 0 or less where there is no unknown
integer function acmg_mesh_set_unknowns(mesh, rows) result(status)
  type(acmg_mesh), intent(inout) :: mesh
  integer(i32), intent(in) :: rows(:, :)
  status = c_mesh_set_unknowns(mesh%handle, size(rows, 2, i64), size(rows, 1, i32), rows, one_based)
end function

integer function acmg_mesh_size(mesh, nodes, elements) result(status)
  type(acmg_mesh), intent(in) :: mesh
  integer, intent(out) :: nodes, elements
  integer(i64) :: counts(2)
  counts = 0
  status = c_mesh_size(mesh%handle, counts(1), counts(2))
  nodes = int(counts(1))
  elements = int(counts(2))
end function

subroutine acmg_mesh_destroy(mesh)
  type(acmg_mesh), intent(inout) :: mesh
  call c_mesh_destroy(mesh%handle)
end subroutine
