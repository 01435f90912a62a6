acmg_add_test(fortran_in_step ${ACMG_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/in_step.py
              ${PROJECT_SOURCE_DIR}/include/acmg/acmg.h ${PROJECT_BINARY_DIR}/acmg.f90)

if(TARGET acmg::fortran)
  add_executable(test_fortran module_test.f90)
  target_link_libraries(test_fortran PRIVATE acmg::fortran)
  target_compile_options(test_fortran PRIVATE -O0)
  acmg_add_test(fortran test_fortran)
endif()
