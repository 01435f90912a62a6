# Adds every folder below `parent` that has a CMakeLists.txt.
function(acmg_add_subdirectories parent)
  file(GLOB lists CONFIGURE_DEPENDS ${parent}/*/CMakeLists.txt)
  foreach(list ${lists})
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
  endforeach()
endfunction()

function(acmg_enable_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow
                         $<$<BOOL:${ACMG_WARNINGS_AS_ERRORS}>:-Werror>)
endfunction()

# acmg_module(NAME [USES modules...] [LIBRARIES targets...]): this folder's sources as acmg_NAME.
function(acmg_module name)
  cmake_parse_arguments(ARG "" "" "USES;LIBRARIES" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  list(TRANSFORM ARG_USES PREPEND acmg_)
  add_library(acmg_${name} STATIC ${sources})
  target_include_directories(acmg_${name} PUBLIC ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(acmg_${name} PUBLIC fmt::fmt ${ARG_USES} PRIVATE ${ARG_LIBRARIES})
  acmg_enable_warnings(acmg_${name})
endfunction()

# acmg_tests(NAME [USES modules...] [LIBRARIES targets...]): this folder's tests as test_NAME.
function(acmg_tests name)
  cmake_parse_arguments(ARG "" "" "USES;LIBRARIES" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  list(TRANSFORM ARG_USES PREPEND acmg_)
  add_executable(test_${name} ${sources})
  target_include_directories(test_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  # Tests spend their time in the library, so optimising them would only slow the build.
  target_compile_options(test_${name} PRIVATE -O0)
  target_link_libraries(test_${name} PRIVATE ${ARG_USES} ${ARG_LIBRARIES} GTest::gmock
                        GTest::gtest_main)
  add_test(NAME ${name} COMMAND test_${name})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT OMP_WAIT_POLICY=passive)
endfunction()
