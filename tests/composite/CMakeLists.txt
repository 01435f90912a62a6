acmg_tests(composite USES composite gallery linalg cli
           LIBRARIES nlohmann_json::nlohmann_json)
find_program(ACMG_GMSH gmsh)
if(ACMG_GMSH)
  target_compile_definitions(test_composite PRIVATE ACMG_GMSH="${ACMG_GMSH}")
endif()
# Among the longest, so it starts first.
set_tests_properties(composite PROPERTIES COST 100)
