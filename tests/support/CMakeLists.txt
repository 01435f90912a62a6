# Helpers that are slow to compile or, unoptimised, to run. Every acmg_tests() program links them.
add_library(acmg_test_support STATIC EXCLUDE_FROM_ALL direct_solution.cpp random_mesh.cpp)
target_include_directories(acmg_test_support PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(acmg_test_support PRIVATE acmg_fem Eigen3::Eigen)
