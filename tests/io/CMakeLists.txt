acmg_tests(io USES io)
target_compile_definitions(test_io PRIVATE ACMG_FUZZ_SEEDS="${PROJECT_SOURCE_DIR}/fuzz/seeds")
target_include_directories(test_io PRIVATE ${PROJECT_SOURCE_DIR}/fuzz)
