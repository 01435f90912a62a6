# acmg_example(SOURCE LIBRARIES...): builds example_NAME and runs it as a test.
function(acmg_example source)
  cmake_path(GET source STEM name)
  add_executable(example_${name} ${source})
  target_link_libraries(example_${name} PRIVATE ${ARGN})
  target_compile_options(example_${name} PRIVATE -O0)
  acmg_enable_warnings(example_${name})
  acmg_add_test(example_${name} example_${name})
endfunction()

acmg_example(own_cg.c acmg::acmg)
acmg_example(heat_equation.c acmg::acmg m)
acmg_example(nonlinear_diffusion.c acmg::acmg m)
acmg_example(stokes.c acmg::acmg)
acmg_example(edge_elements.c acmg::acmg m)
acmg_example(eigen_cg.cpp acmg::acmg Eigen3::Eigen)
set_target_properties(example_eigen_cg PROPERTIES CXX_STANDARD 17)

if(TARGET acmg::fortran)
  acmg_example(composite_mesh.f90 acmg::fortran)
  acmg_example(frequency_sweep.f90 acmg::fortran)
endif()

# MPI is not built for the sanitizers.
if(ACMG_SANITIZE)
  return()
endif()

find_path(ACMG_HYPRE_INCLUDE HYPRE.h PATH_SUFFIXES hypre)
find_library(ACMG_HYPRE_LIBRARY HYPRE)
find_package(MPI COMPONENTS C)
if(ACMG_HYPRE_INCLUDE AND ACMG_HYPRE_LIBRARY AND MPI_FOUND)
  acmg_example(hypre_pcg.c acmg::acmg ${ACMG_HYPRE_LIBRARY} MPI::MPI_C)
  target_include_directories(example_hypre_pcg SYSTEM PRIVATE ${ACMG_HYPRE_INCLUDE})
  set_target_properties(example_hypre_pcg PROPERTIES C_EXTENSIONS ON)  # for hypre's own headers
  # One rank needs no daemon and no network.
  set_property(TEST example_hypre_pcg APPEND PROPERTY ENVIRONMENT
               OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self)
endif()
