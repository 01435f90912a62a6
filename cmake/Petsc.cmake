# Defines PkgConfig::PETSC and MPI::MPI_C: the PETSc that PETSC_DIR and PETSC_ARCH name, as CMake's
# variables or the environment's, or else the one that pkg-config knows.
foreach(name PETSC_DIR PETSC_ARCH)
  if(NOT DEFINED ${name})
    set(${name} "$ENV{${name}}" CACHE STRING "Chooses the PETSc that the plug-in is built for")
  endif()
endforeach()

find_package(PkgConfig)
set(petsc_module PETSc)
if(PETSC_DIR)
  unset(petsc_file)
  find_file(petsc_file NAMES PETSc.pc petsc.pc NO_CACHE NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH
            PATHS ${PETSC_DIR}/${PETSC_ARCH} ${PETSC_DIR} PATH_SUFFIXES lib/pkgconfig)
  if(NOT petsc_file)
    message(WARNING "libacmg_petsc is left out: PETSC_DIR and PETSC_ARCH name "
                    "${PETSC_DIR}/${PETSC_ARCH}, which has no lib/pkgconfig/PETSc.pc")
    return()
  endif()
  set(petsc_module ${petsc_file})
endif()

if(PkgConfig_FOUND)
  pkg_check_modules(PETSC QUIET ${petsc_module})
endif()
if(NOT PETSC_FOUND)
  message(STATUS "libacmg_petsc is left out: pkg-config finds no PETSc")
  return()
endif()

# The plug-in must use the MPI that PETSc was built with.
set(petsc_compilers ccompiler fcompiler)
set(mpi_languages C Fortran)
foreach(variable language IN ZIP_LISTS petsc_compilers mpi_languages)
  pkg_get_variable(wrapper ${petsc_module} ${variable})
  if(wrapper MATCHES "mpi[^/;]*$")
    find_program(MPI_${language}_COMPILER ${wrapper} HINTS ${PETSC_PREFIX}/bin)
  endif()
endforeach()
find_program(MPIEXEC_EXECUTABLE mpiexec PATHS ${PETSC_PREFIX}/bin NO_DEFAULT_PATH)
find_package(MPI COMPONENTS C)
if(MPI_FOUND)
  pkg_check_modules(PETSC IMPORTED_TARGET ${petsc_module})
endif()
