acmg_tests(cli USES cli LIBRARIES nlohmann_json::nlohmann_json)
target_compile_definitions(test_cli PRIVATE ACMG_DOCS="${PROJECT_SOURCE_DIR}/docs")

if(NOT ACMG_SANITIZE)
  acmg_add_test(cli_with_other_tools ${ACMG_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/other_tools_test.py
                $<TARGET_FILE:acmg_program>)
endif()
