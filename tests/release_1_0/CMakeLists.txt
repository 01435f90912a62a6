# What a caller of release 1.0 relies on, held against today's library and program. frozen/ has
# that release's headers, Fortran module (as installed) and examples, which must never be edited.
add_test(NAME release_1_0_is_unedited COMMAND sha256sum --check --quiet frozen.sha256
         WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})

# release_example(SOURCE [MORE_SOURCES...]): builds it on the frozen headers, and runs it.
function(release_example source)
  cmake_path(GET source STEM name)
  set(target release_1_0_${name})
  add_executable(${target} ${source} ${ARGN})
  target_include_directories(${target} BEFORE PRIVATE frozen)
  target_link_libraries(${target} PRIVATE acmg::acmg)
  target_compile_options(${target} PRIVATE -O0)
  # With no compile command, clang-tidy passes over it.
  set_target_properties(${target} PROPERTIES CXX_STANDARD 17 EXPORT_COMPILE_COMMANDS OFF
                        UNITY_BUILD OFF Fortran_MODULE_DIRECTORY modules)
  acmg_add_test(${target} ${target})
endfunction()

release_example(frozen/own_cg.c)
release_example(frozen/eigen_cg.cpp)
target_link_libraries(release_1_0_eigen_cg PRIVATE Eigen3::Eigen)
if(CMAKE_Fortran_COMPILER_LOADED)
  release_example(frozen/composite_mesh.f90 frozen/acmg.f90)
endif()

# Python cannot load a library that was built for the sanitizers.
if(TARGET acmg_program AND NOT ACMG_SANITIZE)
  acmg_add_test(release_1_0_names ${ACMG_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/check_names.py
                $<TARGET_FILE:acmg_program> $<TARGET_FILE:acmg>)
endif()
