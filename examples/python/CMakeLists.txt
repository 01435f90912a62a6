# Python cannot load a library that was built for the sanitizers.
if(ACMG_SANITIZE)
  return()
endif()

acmg_add_python_test(example_scipy_solvers scipy_solvers.py)

acmg_python_has(has_skfem skfem)
if(has_skfem)
  acmg_add_python_test(example_scikit_fem scikit_fem.py)
endif()

acmg_python_has(has_petsc4py petsc4py)
if(has_petsc4py AND TARGET acmg::petsc)
  include(${PROJECT_SOURCE_DIR}/tests/petsc/MpiTest.cmake)
  acmg_add_mpi_test(example_petsc4py 2 ${ACMG_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/petsc_ksp.py)
  set_property(TEST example_petsc4py APPEND PROPERTY ENVIRONMENT ${ACMG_PYTHON_ENVIRONMENT})
endif()
