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
target_link_libraries(acmg_bench_common PUBLIC acmg_gallery acmg_io)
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
  SOURCES runners/acmg_main.cpp runners/acmg_client.cpp runners/yardsticks.cpp
  LIBRARIES acmg::acmg acmg_krylov)

acmg_bench_program(acmg_bench_cholmod
  SOURCES runners/cholmod_main.cpp
  LIBRARIES acmg_suitesparse::cholmod)

acmg_bench_program(acmg_bench_peer
  SOURCES runners/peer_main.cpp runners/share.cpp runners/boomeramg.cpp runners/gamg.cpp
  LIBRARIES PkgConfig::PETSC MPI::MPI_C ${ACMG_HYPRE_LIBRARY})
target_include_directories(acmg_bench_peer SYSTEM PRIVATE ${ACMG_HYPRE_INCLUDE})
target_compile_definitions(acmg_bench_peer PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)

file(GLOB driver CONFIGURE_DEPENDS driver/*.cpp)
acmg_bench_program(acmg_bench SOURCES ${driver} ../tests/support/random_mesh.cpp
                   LIBRARIES CLI11::CLI11 acmg_composite)
target_include_directories(acmg_bench PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_compile_definitions(acmg_bench PRIVATE ACMG_BENCH_MPIEXEC="${MPIEXEC_EXECUTABLE}"
                           ACMG_BENCH_PROGRAMS="${PROJECT_BINARY_DIR}/bin")
# The driver only waits for the runners, so optimising it would only slow the build.
target_compile_options(acmg_bench PRIVATE -O0)
add_dependencies(acmg_bench acmg_bench_acmg acmg_bench_cholmod acmg_bench_peer)
add_subdirectory(mpi)
