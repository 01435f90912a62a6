if(ACMG_SANITIZE OR NOT TARGET acmg::petsc)
  return()
endif()
include(${PROJECT_SOURCE_DIR}/tests/petsc/MpiTest.cmake)

# This one does not link the plug-in.
add_executable(example_petsc_ksp ksp.c)
target_link_libraries(example_petsc_ksp PRIVATE acmg::acmg PkgConfig::PETSC MPI::MPI_C)
add_dependencies(example_petsc_ksp acmg_plugin)
acmg_add_mpi_test(example_petsc_ksp 1 example_petsc_ksp
                  -dll_append $<TARGET_LINKER_FILE:acmg_plugin> -pc_type acmg)

add_executable(example_mpi_c mpi_poisson.c)
target_link_libraries(example_mpi_c PRIVATE acmg::petsc)
acmg_add_mpi_test(example_mpi_c 4 example_mpi_c)

foreach(example example_petsc_ksp example_mpi_c)
  set_target_properties(${example} PROPERTIES C_STANDARD 11 C_EXTENSIONS ON)
  acmg_enable_warnings(${example})
endforeach()

if(CMAKE_Fortran_COMPILER_LOADED)
  find_package(MPI COMPONENTS Fortran)
  find_path(ACMG_PETSC_MODULES petscksp.mod HINTS ${PETSC_INCLUDE_DIRS})
endif()
if(TARGET MPI::MPI_Fortran AND ACMG_PETSC_MODULES)
  add_executable(example_mpi_fortran mpi_poisson.F90 ${PROJECT_SOURCE_DIR}/src/petsc/acmg_petsc.F90)
  target_link_libraries(example_mpi_fortran PRIVATE acmg::petsc MPI::MPI_Fortran)
  # Modules are not looked for among system headers, and the macros of PETSc make long lines.
  target_compile_options(example_mpi_fortran PRIVATE -I${ACMG_PETSC_MODULES}
                         $<$<Fortran_COMPILER_ID:GNU>:-ffree-line-length-none>)
  acmg_add_mpi_test(example_mpi_fortran 3 example_mpi_fortran)
endif()
