! The functions of acmg.h for the solver and the composite mesh, as C sees them.
interface
  function c_create(solver) bind(c, name="acmg_create")
    import
    integer(c_int32_t) :: c_create
    type(c_ptr), intent(inout) :: solver
  end function
  subroutine c_destroy(solver) bind(c, name="acmg_destroy")
    import
    type(c_ptr), intent(inout) :: solver
  end subroutine
  function c_set_option(solver, name, value) bind(c, name="acmg_set_option")
    import
    integer(c_int32_t) :: c_set_option
    type(c_ptr), value :: solver
    character(kind=c_char), intent(in) :: name(*), value(*)
  end function
  function c_get_option(solver, name, value) bind(c, name="acmg_get_option")
    import
    integer(c_int32_t) :: c_get_option
    type(c_ptr), value :: solver
    character(kind=c_char), intent(in) :: name(*)
    type(c_ptr), intent(inout) :: value
  end function
  function c_option_count() bind(c, name="acmg_option_count")
    import
    integer(c_int32_t) :: c_option_count
  end function
  function c_option_info(index, name, values, default_value, help) bind(c, name="acmg_option_info")
    import
    integer(c_int32_t) :: c_option_info
    integer(c_int32_t), value :: index
    type(c_ptr), intent(inout) :: name, values, default_value, help
  end function
  function c_set_near_nullspace(solver, n, count, vectors) bind(c, name="acmg_set_near_nullspace")
    import
    integer(c_int32_t) :: c_set_near_nullspace
    type(c_ptr), value :: solver
    integer(c_int64_t), value :: n
    integer(c_int32_t), value :: count
    real(c_double), intent(in) :: vectors(*)
  end function
  function c_set_prolongations(solver, count, prolongations) bind(c, name="acmg_set_prolongations")
    import
    integer(c_int32_t) :: c_set_prolongations
    type(c_ptr), value :: solver
    integer(c_int32_t), value :: count
    type(c_ptr), intent(in) :: prolongations(*)
  end function
  function c_set_subdomains(solver, count, subdomain_start, rows, base) &
      bind(c, name="acmg_set_subdomains")
    import
    integer(c_int32_t) :: c_set_subdomains
    type(c_ptr), value :: solver
    integer(c_int64_t), value :: count
    integer(c_int32_t), intent(in) :: subdomain_start(*), rows(*)
    integer(c_int32_t), value :: base
  end function
  function c_set_log(solver, log, context) bind(c, name="acmg_set_log")
    import
    integer(c_int32_t) :: c_set_log
    type(c_ptr), value :: solver, context
    type(c_funptr), value :: log
  end function
  function c_set_progress(solver, progress, context) bind(c, name="acmg_set_progress")
    import
    integer(c_int32_t) :: c_set_progress
    type(c_ptr), value :: solver, context
    type(c_funptr), value :: progress
  end function
  function c_setup(solver, matrix, mesh) bind(c, name="acmg_setup")
    import
    integer(c_int32_t) :: c_setup
    type(c_ptr), value :: solver, matrix, mesh
  end function
  function c_update(solver, matrix) bind(c, name="acmg_update")
    import
    integer(c_int32_t) :: c_update
    type(c_ptr), value :: solver, matrix
  end function
  function c_apply(solver, n, r, z) bind(c, name="acmg_apply")
    import
    integer(c_int32_t) :: c_apply
    type(c_ptr), value :: solver
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: r(*)
    real(c_double), intent(inout) :: z(*)
  end function
  function c_apply_transposed(solver, n, r, z) bind(c, name="acmg_apply_transposed")
    import
    integer(c_int32_t) :: c_apply_transposed
    type(c_ptr), value :: solver
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: r(*)
    real(c_double), intent(inout) :: z(*)
  end function
  function c_apply_many(solver, n, count, r, z) bind(c, name="acmg_apply_many")
    import
    integer(c_int32_t) :: c_apply_many
    type(c_ptr), value :: solver
    integer(c_int64_t), value :: n
    integer(c_int32_t), value :: count
    real(c_double), intent(in) :: r(*)
    real(c_double), intent(inout) :: z(*)
  end function
  function c_solve(solver, n, b, x) bind(c, name="acmg_solve")
    import
    integer(c_int32_t) :: c_solve
    type(c_ptr), value :: solver
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: b(*)
    real(c_double), intent(inout) :: x(*)
  end function
  function c_solve_many(solver, n, count, b, x) bind(c, name="acmg_solve_many")
    import
    integer(c_int32_t) :: c_solve_many
    type(c_ptr), value :: solver
    integer(c_int64_t), value :: n
    integer(c_int32_t), value :: count
    real(c_double), intent(in) :: b(*)
    real(c_double), intent(inout) :: x(*)
  end function
  function c_get_statistic(solver, name, value) bind(c, name="acmg_get_statistic")
    import
    integer(c_int32_t) :: c_get_statistic
    type(c_ptr), value :: solver
    character(kind=c_char), intent(in) :: name
    real(c_double), intent(inout) :: value
  end function
  function c_get_residuals(solver, count, residuals) bind(c, name="acmg_get_residuals")
    import
    integer(c_int32_t) :: c_get_residuals
    type(c_ptr), value :: solver
    integer(c_int64_t), value :: count
    real(c_double), intent(inout) :: residuals(*)
  end function
  function c_report(solver, format, text) bind(c, name="acmg_report")
    import
    integer(c_int32_t) :: c_report
    type(c_ptr), value :: solver
    character(kind=c_char), intent(in) :: format(*)
    type(c_ptr), intent(inout) :: text
  end function
  function c_level_matrix(solver, level, matrix) bind(c, name="acmg_level_matrix")
    import
    integer(c_int32_t) :: c_level_matrix
    type(c_ptr), value :: solver
    integer(c_int32_t), value :: level
    type(c_ptr), intent(inout) :: matrix
  end function
  function c_level_prolongation(solver, level, prolongation) bind(c, name="acmg_level_prolongation")
    import
    integer(c_int32_t) :: c_level_prolongation
    type(c_ptr), value :: solver
    integer(c_int32_t), value :: level
    type(c_ptr), intent(inout) :: prolongation
  end function
  function c_level_size(solver, level, elements, coarse_nodes) bind(c, name="acmg_level_size")
    import
    integer(c_int32_t) :: c_level_size
    type(c_ptr), value :: solver
    integer(c_int32_t), value :: level
    integer(c_int64_t), intent(inout) :: elements, coarse_nodes
  end function
  function c_level_macroelements(solver, level, elements, macroelements, base) &
      bind(c, name="acmg_level_macroelements")
    import
    integer(c_int32_t) :: c_level_macroelements
    type(c_ptr), value :: solver
    integer(c_int32_t), value :: level, base
    integer(c_int64_t), value :: elements
    integer(c_int32_t), intent(inout) :: macroelements(*)
  end function
  function c_level_coarse_nodes(solver, level, coarse_nodes, nodes, base) &
      bind(c, name="acmg_level_coarse_nodes")
    import
    integer(c_int32_t) :: c_level_coarse_nodes
    type(c_ptr), value :: solver
    integer(c_int32_t), value :: level, base
    integer(c_int64_t), value :: coarse_nodes
    integer(c_int32_t), intent(inout) :: nodes(*)
  end function
  function c_composite_create(matrix, mesh, n, b, composite) bind(c, name="acmg_composite_create")
    import
    integer(c_int32_t) :: c_composite_create
    type(c_ptr), value :: matrix, mesh
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: b(*)
    type(c_ptr), intent(inout) :: composite
  end function
  subroutine c_composite_destroy(composite) bind(c, name="acmg_composite_destroy")
    import
    type(c_ptr), intent(inout) :: composite
  end subroutine
  function c_composite_set_coarse(composite, coarse_matrix, coarse_n, coarse_b, fine_rows, base) &
      bind(c, name="acmg_composite_set_coarse")
    import
    integer(c_int32_t) :: c_composite_set_coarse
    type(c_ptr), value :: composite, coarse_matrix
    integer(c_int64_t), value :: coarse_n
    real(c_double), intent(in) :: coarse_b(*)
    type(c_ptr), value :: fine_rows
    integer(c_int32_t), value :: base
  end function
  function c_composite_set_load(composite, n, b) bind(c, name="acmg_composite_set_load")
    import
    integer(c_int32_t) :: c_composite_set_load
    type(c_ptr), value :: composite
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: b(*)
  end function
  function c_composite_update(composite, matrix, n, b) bind(c, name="acmg_composite_update")
    import
    integer(c_int32_t) :: c_composite_update
    type(c_ptr), value :: composite, matrix
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: b(*)
  end function
  function c_composite_set_alpha(composite, n, alpha) bind(c, name="acmg_composite_set_alpha")
    import
    integer(c_int32_t) :: c_composite_set_alpha
    type(c_ptr), value :: composite
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: alpha(*)
  end function
  function c_composite_set_regions(composite, elements, regions) &
      bind(c, name="acmg_composite_set_regions")
    import
    integer(c_int32_t) :: c_composite_set_regions
    type(c_ptr), value :: composite
    integer(c_int64_t), value :: elements
    integer(c_int32_t), intent(in) :: regions(*)
  end function
  function c_composite_set_source(composite, n, f) bind(c, name="acmg_composite_set_source")
    import
    integer(c_int32_t) :: c_composite_set_source
    type(c_ptr), value :: composite
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: f(*)
  end function
  function c_composite_solve(solver, composite, n, x, error_estimate) &
      bind(c, name="acmg_composite_solve")
    import
    integer(c_int32_t) :: c_composite_solve
    type(c_ptr), value :: solver, composite, error_estimate
    integer(c_int64_t), value :: n
    real(c_double), intent(inout) :: x(*)
  end function
  function c_composite_operator(solver, composite, matrix, n, load) &
      bind(c, name="acmg_composite_operator")
    import
    integer(c_int32_t) :: c_composite_operator
    type(c_ptr), value :: solver, composite
    type(c_ptr), intent(inout) :: matrix
    integer(c_int64_t), value :: n
    real(c_double), intent(inout) :: load(*)
  end function
  function c_composite_correction(solver, composite, n, u, correction) &
      bind(c, name="acmg_composite_correction")
    import
    integer(c_int32_t) :: c_composite_correction
    type(c_ptr), value :: solver, composite
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: u(*)
    real(c_double), intent(inout) :: correction(*)
  end function
end interface
