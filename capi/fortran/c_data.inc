! The functions of acmg.h for status, matrices and meshes, as C sees them.
interface
  function c_last_error() bind(c, name="acmg_last_error")
    import
    type(c_ptr) :: c_last_error
  end function
  function c_set_last_error(status, message) bind(c, name="acmg_set_last_error")
    import
    integer(c_int32_t) :: c_set_last_error
    integer(c_int32_t), value :: status
    character(kind=c_char), intent(in) :: message(*)
  end function
  function c_version() bind(c, name="acmg_version")
    import
    type(c_ptr) :: c_version
  end function
  function c_matrix_from_csr(n, row_start, columns, values, base, storage, matrix) &
      bind(c, name="acmg_matrix_from_csr")
    import
    integer(c_int32_t) :: c_matrix_from_csr
    integer(c_int64_t), value :: n
    integer(c_int32_t), intent(in) :: row_start(*), columns(*)
    real(c_double), intent(in) :: values(*)
    integer(c_int32_t), value :: base, storage
    type(c_ptr), intent(inout) :: matrix
  end function
  function c_matrix_view_csr(n, row_start, columns, values, base, storage, matrix) &
      bind(c, name="acmg_matrix_view_csr")
    import
    integer(c_int32_t) :: c_matrix_view_csr
    integer(c_int64_t), value :: n
    type(c_ptr), value :: row_start, columns, values
    integer(c_int32_t), value :: base, storage
    type(c_ptr), intent(inout) :: matrix
  end function
  function c_matrix_from_csc(n, column_start, rows, values, base, storage, matrix) &
      bind(c, name="acmg_matrix_from_csc")
    import
    integer(c_int32_t) :: c_matrix_from_csc
    integer(c_int64_t), value :: n
    integer(c_int32_t), intent(in) :: column_start(*), rows(*)
    real(c_double), intent(in) :: values(*)
    integer(c_int32_t), value :: base, storage
    type(c_ptr), intent(inout) :: matrix
  end function
  function c_matrix_from_coo(n, entries, rows, columns, values, base, storage, matrix) &
      bind(c, name="acmg_matrix_from_coo")
    import
    integer(c_int32_t) :: c_matrix_from_coo
    integer(c_int64_t), value :: n, entries
    integer(c_int32_t), intent(in) :: rows(*), columns(*)
    real(c_double), intent(in) :: values(*)
    integer(c_int32_t), value :: base, storage
    type(c_ptr), intent(inout) :: matrix
  end function
  function c_matrix_from_csr64(n, row_start, columns, values, base, storage, matrix) &
      bind(c, name="acmg_matrix_from_csr64")
    import
    integer(c_int32_t) :: c_matrix_from_csr64
    integer(c_int64_t), value :: n
    integer(c_int64_t), intent(in) :: row_start(*), columns(*)
    real(c_double), intent(in) :: values(*)
    integer(c_int32_t), value :: base, storage
    type(c_ptr), intent(inout) :: matrix
  end function
  function c_matrix_from_csc64(n, column_start, rows, values, base, storage, matrix) &
      bind(c, name="acmg_matrix_from_csc64")
    import
    integer(c_int32_t) :: c_matrix_from_csc64
    integer(c_int64_t), value :: n
    integer(c_int64_t), intent(in) :: column_start(*), rows(*)
    real(c_double), intent(in) :: values(*)
    integer(c_int32_t), value :: base, storage
    type(c_ptr), intent(inout) :: matrix
  end function
  function c_matrix_from_coo64(n, entries, rows, columns, values, base, storage, matrix) &
      bind(c, name="acmg_matrix_from_coo64")
    import
    integer(c_int32_t) :: c_matrix_from_coo64
    integer(c_int64_t), value :: n, entries
    integer(c_int64_t), intent(in) :: rows(*), columns(*)
    real(c_double), intent(in) :: values(*)
    integer(c_int32_t), value :: base, storage
    type(c_ptr), intent(inout) :: matrix
  end function
  function c_matrix_from_rectangular_csr(row_count, column_count, row_start, columns, values, &
      base, matrix) bind(c, name="acmg_matrix_from_rectangular_csr")
    import
    integer(c_int32_t) :: c_matrix_from_rectangular_csr
    integer(c_int64_t), value :: row_count, column_count
    integer(c_int32_t), intent(in) :: row_start(*), columns(*)
    real(c_double), intent(in) :: values(*)
    integer(c_int32_t), value :: base
    type(c_ptr), intent(inout) :: matrix
  end function
  function c_matrix_read(path, matrix) bind(c, name="acmg_matrix_read")
    import
    integer(c_int32_t) :: c_matrix_read
    character(kind=c_char), intent(in) :: path(*)
    type(c_ptr), intent(inout) :: matrix
  end function
  function c_matrix_write(matrix, path) bind(c, name="acmg_matrix_write")
    import
    integer(c_int32_t) :: c_matrix_write
    type(c_ptr), value :: matrix
    character(kind=c_char), intent(in) :: path(*)
  end function
  function c_matrix_size(matrix, rows, columns, entries) bind(c, name="acmg_matrix_size")
    import
    integer(c_int32_t) :: c_matrix_size
    type(c_ptr), value :: matrix
    integer(c_int64_t), intent(inout) :: rows, columns, entries
  end function
  function c_matrix_to_csr(matrix, rows, entries, row_start, columns, values, base) &
      bind(c, name="acmg_matrix_to_csr")
    import
    integer(c_int32_t) :: c_matrix_to_csr
    type(c_ptr), value :: matrix
    integer(c_int64_t), value :: rows, entries
    integer(c_int32_t), intent(inout) :: row_start(*), columns(*)
    real(c_double), intent(inout) :: values(*)
    integer(c_int32_t), value :: base
  end function
  function c_matrix_multiply(matrix, columns, x, rows, y) bind(c, name="acmg_matrix_multiply")
    import
    integer(c_int32_t) :: c_matrix_multiply
    type(c_ptr), value :: matrix
    integer(c_int64_t), value :: columns, rows
    real(c_double), intent(in) :: x(*)
    real(c_double), intent(inout) :: y(*)
  end function
  subroutine c_matrix_destroy(matrix) bind(c, name="acmg_matrix_destroy")
    import
    type(c_ptr), intent(inout) :: matrix
  end subroutine
  function c_mesh_create(dimension, nodes, elements, nodes_per_element, element_start, &
      element_nodes, base, mesh) bind(c, name="acmg_mesh_create")
    import
    integer(c_int32_t) :: c_mesh_create
    integer(c_int32_t), value :: dimension, nodes_per_element, base
    integer(c_int64_t), value :: nodes, elements
    type(c_ptr), value :: element_start
    integer(c_int32_t), intent(in) :: element_nodes(*)
    type(c_ptr), intent(inout) :: mesh
  end function
  function c_mesh_view(dimension, nodes, elements, nodes_per_element, element_start, &
      element_nodes, base, mesh) bind(c, name="acmg_mesh_view")
    import
    integer(c_int32_t) :: c_mesh_view
    integer(c_int32_t), value :: dimension, nodes_per_element, base
    integer(c_int64_t), value :: nodes, elements
    type(c_ptr), value :: element_start, element_nodes
    type(c_ptr), intent(inout) :: mesh
  end function
  function c_mesh_create64(dimension, nodes, elements, nodes_per_element, element_start, &
      element_nodes, base, mesh) bind(c, name="acmg_mesh_create64")
    import
    integer(c_int32_t) :: c_mesh_create64
    integer(c_int32_t), value :: dimension, nodes_per_element, base
    integer(c_int64_t), value :: nodes, elements
    type(c_ptr), value :: element_start
    integer(c_int64_t), intent(in) :: element_nodes(*)
    type(c_ptr), intent(inout) :: mesh
  end function
  function c_mesh_read(path, matrix_rows, mesh) bind(c, name="acmg_mesh_read")
    import
    integer(c_int32_t) :: c_mesh_read
    character(kind=c_char), intent(in) :: path(*)
    integer(c_int64_t), value :: matrix_rows
    type(c_ptr), intent(inout) :: mesh
  end function
  function c_mesh_set_coordinates(mesh, nodes, components, coordinates) &
      bind(c, name="acmg_mesh_set_coordinates")
    import
    integer(c_int32_t) :: c_mesh_set_coordinates
    type(c_ptr), value :: mesh
    integer(c_int64_t), value :: nodes
    integer(c_int32_t), value :: components
    real(c_double), intent(in) :: coordinates(*)
  end function
  function c_mesh_set_unknowns(mesh, nodes, components, rows, base) &
      bind(c, name="acmg_mesh_set_unknowns")
    import
    integer(c_int32_t) :: c_mesh_set_unknowns
    type(c_ptr), value :: mesh
    integer(c_int64_t), value :: nodes
    integer(c_int32_t), value :: components, base
    integer(c_int32_t), intent(in) :: rows(*)
  end function
  function c_mesh_size(mesh, nodes, elements) bind(c, name="acmg_mesh_size")
    import
    integer(c_int32_t) :: c_mesh_size
    type(c_ptr), value :: mesh
    integer(c_int64_t), intent(inout) :: nodes, elements
  end function
  subroutine c_mesh_destroy(mesh) bind(c, name="acmg_mesh_destroy")
    import
    type(c_ptr), intent(inout) :: mesh
  end subroutine
end interface
