# acmg_bench prepares the systems and writes the tables. Each solver runs in a process of its own.
if(NOT TARGET PkgConfig::PETSC OR ACMG_NO_GPL)
  message(FATAL_ERROR "The benchmarks need PETSc, MPI and CHOLMOD: "
                      "set ACMG_PETSC=ON and ACMG_NO_GPL=OFF")
endif()
find_path(ACMG_HYPRE_INCLUDE HYPRE.h PATH_SUFFIXES hypre REQUIRED)
find_library(ACMG_HYPRE_LIBRARY HYPRE REQUIRED)
find_package(CLI11 REQUIRED)

file(GLOB common CONFIGURE_DEPENDS common/*.cpp)
add_library(acmg_bench_common STATIC ${common})
target_include_directories(acmg_bench_common PUBLIC .)
target_link_libraries(acmg_bench_common PUBLIC acmg_gallery acmg_io PRIVATE acmg_boost::headers)
target_compile_definitions(acmg_bench_common PRIVATE
  ACMG_BENCH_GEOMETRIES="${CMAKE_CURRENT_SOURCE_DIR}/meshes"
  ACMG_BENCH_DEFAULT_CACHE="${PROJECT_BINARY_DIR}/bench-cache")
acmg_enable_warnings(acmg_bench_common)

function(acmg_bench_program name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE acmg_bench_common ${ARG_LIBRARIES})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  acmg_enable_warnings(${name})
endfunction()

acmg_bench_program(acmg_bench_acmg
  SOURCES runners/acmg_main.cpp runners/acmg_client.cpp runners/busy_time.cpp runners/yardsticks.cpp
  LIBRARIES acmg::acmg acmg_krylov ${CMAKE_DL_LIBS})
set_source_files_properties(runners/busy_time.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

acmg_bench_program(acmg_bench_cholmod
  SOURCES runners/cholmod_main.cpp
  LIBRARIES acmg_suitesparse::cholmod)

function(acmg_bench_peer name sources includes)
  acmg_bench_program(acmg_bench_${name}
    SOURCES runners/peer_main.cpp runners/share.cpp ${sources}
    LIBRARIES acmg_coarsening ${ARGN})
  target_include_directories(acmg_bench_${name} SYSTEM PRIVATE ${includes})
  target_compile_definitions(acmg_bench_${name} PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  set(peers ${peers} acmg_bench_${name} PARENT_SCOPE)
endfunction()

set(hypre_sources runners/hypre_system.cpp runners/boomeramg.cpp runners/ams.cpp)
acmg_bench_peer(petsc "runners/petsc.cpp;runners/field_split.cpp" "" acmg::petsc)
acmg_bench_peer(hypre2 "${hypre_sources}" ${ACMG_HYPRE_INCLUDE} MPI::MPI_C ${ACMG_HYPRE_LIBRARY})

set(ACMG_HYPRE3_PREFIX "$ENV{CONDA_PREFIX}" CACHE PATH "Holds hypre 3 and its own MPI, as a peer")
set(hypre3 ${ACMG_HYPRE3_PREFIX})
if(EXISTS "${hypre3}/include/HYPRE_config.h")
  file(STRINGS ${hypre3}/include/HYPRE_config.h is_hypre3 REGEX "HYPRE_RELEASE_VERSION \"3")
endif()
if(is_hypre3)
  acmg_bench_peer(hypre3 "${hypre_sources}" ${hypre3}/include
                  ${hypre3}/lib/libHYPRE.so ${hypre3}/lib/libmpi.so)
  # Its libraries need the newer C++ runtime that lies beside them.
  target_link_options(acmg_bench_hypre3 PRIVATE LINKER:--allow-shlib-undefined)
  set(hypre3_mpiexec ${hypre3}/bin/mpiexec)
endif()

# CHOLMOD is only as fast as its BLAS.
find_library(ACMG_BENCH_BLAS NAMES openblas libopenblas.so.0 HINTS ${hypre3}/lib)
set(blas $<$<BOOL:${ACMG_BENCH_BLAS}>:${ACMG_BENCH_BLAS}>)

file(GLOB driver CONFIGURE_DEPENDS driver/*.cpp)
acmg_bench_program(acmg_bench SOURCES ${driver} ../tests/support/random_mesh.cpp
                   LIBRARIES CLI11::CLI11 acmg_composite)
target_include_directories(acmg_bench PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_compile_definitions(acmg_bench PRIVATE ACMG_BENCH_MPIEXEC="${MPIEXEC_EXECUTABLE}"
                           ACMG_BENCH_HYPRE3_MPIEXEC="${hypre3_mpiexec}"
                           ACMG_BENCH_BLAS="${blas}"
                           ACMG_BENCH_PROGRAMS="${PROJECT_BINARY_DIR}/bin")
# The driver only waits for the runners, so optimising it would only slow the build.
target_compile_options(acmg_bench PRIVATE -O0)
add_dependencies(acmg_bench acmg_bench_acmg acmg_bench_cholmod ${peers})
