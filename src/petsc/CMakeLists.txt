include(CheckCSourceCompiles)
set(CMAKE_REQUIRED_INCLUDES ${PETSC_INCLUDE_DIRS})
check_c_source_compiles([[
  #include <petscconf.h>
  #if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
  #error
  #endif
  int main(void) { return 0; }]] ACMG_PETSC_IS_REAL_DOUBLE)
if(NOT ACMG_PETSC_IS_REAL_DOUBLE)
  message(STATUS "libacmg_petsc is left out: it needs a PETSc of real doubles")
  return()
endif()

add_library(acmg_petsc_interface INTERFACE)
target_include_directories(acmg_petsc_interface INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(acmg_petsc_interface INTERFACE PkgConfig::PETSC MPI::MPI_C)
target_compile_definitions(acmg_petsc_interface INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)

acmg_module(petsc USES core linalg mesh analysis krylov relaxation coarsening schwarz multigrid
            transform solver report
            LIBRARIES acmg_petsc_interface)

# The plug-in holds its own copy of the modules, since libacmg exports only the C interface.
add_library(acmg_plugin SHARED $<TARGET_OBJECTS:acmg_petsc>)
add_library(acmg::petsc ALIAS acmg_plugin)
target_link_libraries(acmg_plugin PRIVATE acmg_petsc PUBLIC acmg_petsc_interface)
set_target_properties(acmg_plugin PROPERTIES OUTPUT_NAME acmg_petsc)
acmg_shared_library(acmg_plugin acmg_petsc.map)
target_link_options(acmg_plugin PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--no-undefined>)
acmg_install(acmg_plugin petsc)
install(FILES acmg_petsc.F90 DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/acmg COMPONENT petsc)
