acmg_tests(capi LIBRARIES acmg::acmg Eigen3::Eigen OpenMP::OpenMP_CXX)
target_compile_definitions(test_capi PRIVATE ACMG_HEADER="${PROJECT_SOURCE_DIR}/include/acmg/acmg.h")

find_program(ACMG_VALGRIND valgrind)
if(ACMG_VALGRIND AND NOT ACMG_SANITIZE)
  # Helgrind cannot see OpenMP's barriers, so each solver and constructor gets one thread.
  acmg_add_test(races ${ACMG_VALGRIND} --tool=helgrind --history-level=none --error-exitcode=1 -q
                --suppressions=${CMAKE_CURRENT_SOURCE_DIR}/openmp.supp
                $<TARGET_FILE:test_capi> --gtest_filter=Threads.Separate*)
  set_property(TEST races APPEND PROPERTY ENVIRONMENT OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1)
endif()
