! The functions of acmg.h for saddle points, edge elements and complex values, as C sees them.
interface
  function c_set_fields(solver, n, field_of_row) bind(c, name="acmg_set_fields")
    import
    integer(c_int32_t) :: c_set_fields
    type(c_ptr), value :: solver
    integer(c_int64_t), value :: n
    integer(c_int32_t), intent(in) :: field_of_row(*)
  end function
  function c_set_schur_approximation(solver, approximation) bind(c, &
      name="acmg_set_schur_approximation")
    import
    integer(c_int32_t) :: c_set_schur_approximation
    type(c_ptr), value :: solver
    type(c_ptr), value :: approximation
  end function
  function c_set_discrete_gradient(solver, gradient, components, vertex_coordinates) bind(c, &
      name="acmg_set_discrete_gradient")
    import
    integer(c_int32_t) :: c_set_discrete_gradient
    type(c_ptr), value :: solver
    type(c_ptr), value :: gradient
    integer(c_int32_t), value :: components
    real(c_double), intent(in) :: vertex_coordinates(*)
  end function
  function c_matrix_from_csr_complex(n, row_start, columns, values, base, storage, &
      matrix) bind(c, name="acmg_matrix_from_csr_complex")
    import
    integer(c_int32_t) :: c_matrix_from_csr_complex
    integer(c_int64_t), value :: n
    integer(c_int32_t), intent(in) :: row_start(*)
    integer(c_int32_t), intent(in) :: columns(*)
    complex(c_double_complex), intent(in) :: values(*)
    integer(c_int32_t), value :: base
    integer(c_int32_t), value :: storage
    type(c_ptr), intent(inout) :: matrix
  end function
  function c_matrix_from_csc_complex(n, column_start, rows, values, base, storage, &
      matrix) bind(c, name="acmg_matrix_from_csc_complex")
    import
    integer(c_int32_t) :: c_matrix_from_csc_complex
    integer(c_int64_t), value :: n
    integer(c_int32_t), intent(in) :: column_start(*)
    integer(c_int32_t), intent(in) :: rows(*)
    complex(c_double_complex), intent(in) :: values(*)
    integer(c_int32_t), value :: base
    integer(c_int32_t), value :: storage
    type(c_ptr), intent(inout) :: matrix
  end function
  function c_matrix_from_coo_complex(n, entries, rows, columns, values, base, storage, &
      matrix) bind(c, name="acmg_matrix_from_coo_complex")
    import
    integer(c_int32_t) :: c_matrix_from_coo_complex
    integer(c_int64_t), value :: n
    integer(c_int64_t), value :: entries
    integer(c_int32_t), intent(in) :: rows(*)
    integer(c_int32_t), intent(in) :: columns(*)
    complex(c_double_complex), intent(in) :: values(*)
    integer(c_int32_t), value :: base
    integer(c_int32_t), value :: storage
    type(c_ptr), intent(inout) :: matrix
  end function
  function c_matrix_read_complex(path, matrix) bind(c, name="acmg_matrix_read_complex")
    import
    integer(c_int32_t) :: c_matrix_read_complex
    character(kind=c_char), intent(in) :: path(*)
    type(c_ptr), intent(inout) :: matrix
  end function
  function c_matrix_to_csr_complex(matrix, rows, entries, row_start, columns, values, &
      base) bind(c, name="acmg_matrix_to_csr_complex")
    import
    integer(c_int32_t) :: c_matrix_to_csr_complex
    type(c_ptr), value :: matrix
    integer(c_int64_t), value :: rows
    integer(c_int64_t), value :: entries
    integer(c_int32_t), intent(inout) :: row_start(*)
    integer(c_int32_t), intent(inout) :: columns(*)
    complex(c_double_complex), intent(inout) :: values(*)
    integer(c_int32_t), value :: base
  end function
  function c_matrix_multiply_complex(matrix, columns, x, rows, y) bind(c, &
      name="acmg_matrix_multiply_complex")
    import
    integer(c_int32_t) :: c_matrix_multiply_complex
    type(c_ptr), value :: matrix
    integer(c_int64_t), value :: columns
    complex(c_double_complex), intent(in) :: x(*)
    integer(c_int64_t), value :: rows
    complex(c_double_complex), intent(inout) :: y(*)
  end function
  function c_apply_complex(solver, n, r, z) bind(c, name="acmg_apply_complex")
    import
    integer(c_int32_t) :: c_apply_complex
    type(c_ptr), value :: solver
    integer(c_int64_t), value :: n
    complex(c_double_complex), intent(in) :: r(*)
    complex(c_double_complex), intent(inout) :: z(*)
  end function
  function c_apply_many_complex(solver, n, count, r, z) bind(c, name="acmg_apply_many_complex")
    import
    integer(c_int32_t) :: c_apply_many_complex
    type(c_ptr), value :: solver
    integer(c_int64_t), value :: n
    integer(c_int32_t), value :: count
    complex(c_double_complex), intent(in) :: r(*)
    complex(c_double_complex), intent(inout) :: z(*)
  end function
  function c_apply_adjoint_complex(solver, n, r, z) bind(c, name="acmg_apply_adjoint_complex")
    import
    integer(c_int32_t) :: c_apply_adjoint_complex
    type(c_ptr), value :: solver
    integer(c_int64_t), value :: n
    complex(c_double_complex), intent(in) :: r(*)
    complex(c_double_complex), intent(inout) :: z(*)
  end function
  function c_solve_complex(solver, n, b, x) bind(c, name="acmg_solve_complex")
    import
    integer(c_int32_t) :: c_solve_complex
    type(c_ptr), value :: solver
    integer(c_int64_t), value :: n
    complex(c_double_complex), intent(in) :: b(*)
    complex(c_double_complex), intent(inout) :: x(*)
  end function
  function c_solve_many_complex(solver, n, count, b, x) bind(c, name="acmg_solve_many_complex")
    import
    integer(c_int32_t) :: c_solve_many_complex
    type(c_ptr), value :: solver
    integer(c_int64_t), value :: n
    integer(c_int32_t), value :: count
    complex(c_double_complex), intent(in) :: b(*)
    complex(c_double_complex), intent(inout) :: x(*)
  end function
end interface
