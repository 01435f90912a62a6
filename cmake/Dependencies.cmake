find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(fmt REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED)
find_package(ZLIB REQUIRED)
find_package(nlohmann_json REQUIRED)

set(suitesparse_parts klu btf ldl amd colamd suitesparseconfig)
if(ACMG_NO_GPL)
  add_compile_definitions(ACMG_NO_GPL)
  add_library(acmg_suitesparse::cholmod INTERFACE IMPORTED)
  add_library(acmg_suitesparse::umfpack INTERFACE IMPORTED)
else()
  list(PREPEND suitesparse_parts umfpack cholmod)
endif()

# SuiteSparse 5 ships no CMake files.
find_path(ACMG_SUITESPARSE_INCLUDE klu.h PATH_SUFFIXES suitesparse REQUIRED)
foreach(part ${suitesparse_parts})
  find_library(ACMG_${part}_LIBRARY ${part} REQUIRED)
  add_library(acmg_suitesparse::${part} UNKNOWN IMPORTED)
  set_target_properties(acmg_suitesparse::${part} PROPERTIES
    IMPORTED_LOCATION ${ACMG_${part}_LIBRARY}
    INTERFACE_INCLUDE_DIRECTORIES ${ACMG_SUITESPARSE_INCLUDE})
endforeach()

# What a program must link after libacmg.a, whichever language it is written in.
set(ACMG_STATIC_DEPENDENCIES ${suitesparse_parts} fmt z ${OpenMP_CXX_LIB_NAMES} stdc++ m)

if(ACMG_PETSC)
  find_package(PkgConfig)
  find_package(MPI COMPONENTS C)
  if(PkgConfig_FOUND AND MPI_FOUND)
    pkg_check_modules(PETSC IMPORTED_TARGET PETSc)
  endif()
endif()
