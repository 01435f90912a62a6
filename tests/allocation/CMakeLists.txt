# A program of its own, because it replaces the allocator.
acmg_tests(allocation LIBRARIES acmg::acmg)
target_include_directories(test_allocation PRIVATE ${PROJECT_SOURCE_DIR}/src)
