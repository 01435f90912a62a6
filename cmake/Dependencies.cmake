find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(fmt REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED)
find_package(ZLIB REQUIRED)
find_package(nlohmann_json REQUIRED)

# SuiteSparse 5 ships no CMake files.
find_path(ACMG_SUITESPARSE_INCLUDE klu.h PATH_SUFFIXES suitesparse REQUIRED)
foreach(part cholmod klu ldl amd suitesparseconfig)
  find_library(ACMG_${part}_LIBRARY ${part} REQUIRED)
  add_library(acmg_suitesparse::${part} UNKNOWN IMPORTED)
  set_target_properties(acmg_suitesparse::${part} PROPERTIES
    IMPORTED_LOCATION ${ACMG_${part}_LIBRARY}
    INTERFACE_INCLUDE_DIRECTORIES ${ACMG_SUITESPARSE_INCLUDE})
endforeach()
