# MPI is not built for the sanitizers.
if(ACMG_SANITIZE OR NOT TARGET acmg::petsc)
  return()
endif()
include(MpiTest.cmake)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(test_petsc ${sources})
target_compile_options(test_petsc PRIVATE -O0)
target_link_libraries(test_petsc PRIVATE acmg::petsc acmg_solver acmg_gallery acmg_test_support
                      GTest::gmock)

acmg_add_mpi_test(petsc_1_rank 1 test_petsc --gtest_filter=-SeveralRanks.*:*AsOnOneRank*)
acmg_add_mpi_test(petsc_3_ranks 3 test_petsc --gtest_filter=-OneRank.*:*ModelProblem*:*AsOnOneRank*)
foreach(ranks 2 4 8)
  acmg_add_mpi_test(petsc_${ranks}_ranks ${ranks} test_petsc --gtest_filter=*ModelProblem*:*AsOnOneRank*)
endforeach()
