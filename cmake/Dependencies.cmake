find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(ZLIB REQUIRED)
find_package(nlohmann_json REQUIRED)

# Eigen 5 would refuse a request for 3.4.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "acmg needs Eigen 3.4 or later, and found ${Eigen3_VERSION}")
endif()

# Boost's headers may come with no CMake files.
find_path(ACMG_BOOST_INCLUDE boost/graph/adjacency_list.hpp REQUIRED
          HINTS ${Boost_INCLUDE_DIR} ${Boost_ROOT} ${BOOST_ROOT} ENV Boost_ROOT ENV BOOST_ROOT
          PATH_SUFFIXES include)
add_library(acmg_boost::headers INTERFACE IMPORTED)
target_include_directories(acmg_boost::headers INTERFACE ${ACMG_BOOST_INCLUDE})

set(suitesparse_parts klu btf amd colamd suitesparseconfig)
if(ACMG_NO_GPL)
  add_compile_definitions(ACMG_NO_GPL)
  add_library(acmg_suitesparse::cholmod INTERFACE IMPORTED)
  add_library(acmg_suitesparse::umfpack INTERFACE IMPORTED)
else()
  list(PREPEND suitesparse_parts umfpack cholmod)
endif()

# What a program must link after libacmg.a, whichever language it is written in: whole paths.
set(ACMG_STATIC_DEPENDENCIES)

# SuiteSparse 5 ships no CMake files.
find_path(ACMG_SUITESPARSE_INCLUDE klu.h PATH_SUFFIXES suitesparse REQUIRED)
foreach(part ${suitesparse_parts})
  find_library(ACMG_${part}_LIBRARY ${part} REQUIRED)
  add_library(acmg_suitesparse::${part} UNKNOWN IMPORTED)
  set_target_properties(acmg_suitesparse::${part} PROPERTIES
    IMPORTED_LOCATION ${ACMG_${part}_LIBRARY}
    INTERFACE_INCLUDE_DIRECTORIES ${ACMG_SUITESPARSE_INCLUDE})
  list(APPEND ACMG_STATIC_DEPENDENCIES ${ACMG_${part}_LIBRARY})
endforeach()

# By its name for linking, which outlasts a new minor version of fmt.
get_target_property(fmt_library fmt::fmt LOCATION)
string(REGEX REPLACE "[.]so[.][0-9.]+$" ".so" fmt_library "${fmt_library}")
set(runtime_names ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES})
list(FILTER runtime_names INCLUDE REGEX "c[+][+]$")
find_library(ACMG_CXX_RUNTIME NAMES ${runtime_names} stdc++ REQUIRED
             PATHS ${CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES} NO_DEFAULT_PATH)
set(openmp_libraries ${OpenMP_CXX_LIBRARIES})
list(FILTER openmp_libraries EXCLUDE REGEX "pthread")
list(APPEND ACMG_STATIC_DEPENDENCIES ${fmt_library} ${ZLIB_LIBRARIES} ${openmp_libraries}
     ${ACMG_CXX_RUNTIME} pthread ${CMAKE_DL_LIBS} m)
list(FILTER ACMG_STATIC_DEPENDENCIES EXCLUDE REGEX "NOTFOUND$")

if(ACMG_PETSC)
  include(${CMAKE_CURRENT_LIST_DIR}/Petsc.cmake)
endif()
