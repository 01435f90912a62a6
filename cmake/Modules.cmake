# acmg_add_subdirectories(PARENT [EXCEPT names...]): every folder below it with a CMakeLists.txt.
function(acmg_add_subdirectories parent)
  cmake_parse_arguments(ARG "" "" EXCEPT ${ARGN})
  file(GLOB lists CONFIGURE_DEPENDS ${parent}/*/CMakeLists.txt)
  foreach(list ${lists})
    cmake_path(GET list PARENT_PATH folder)
    cmake_path(GET folder FILENAME name)
    if(NOT name IN_LIST ARG_EXCEPT)
      add_subdirectory(${folder})
    endif()
  endforeach()
endfunction()

# acmg_module(NAME [USES modules...] [LIBRARIES targets...]): this folder's sources as acmg_NAME.
function(acmg_module name)
  cmake_parse_arguments(ARG "" "" "USES;LIBRARIES" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main[.]cpp$")
  list(TRANSFORM ARG_USES PREPEND acmg_)
  add_library(acmg_${name} STATIC EXCLUDE_FROM_ALL ${sources})
  set_target_properties(acmg_${name} PROPERTIES ACMG_USES "${ARG_USES}")
  target_include_directories(acmg_${name} PUBLIC ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(acmg_${name} PUBLIC fmt::fmt ${ARG_USES} PRIVATE ${ARG_LIBRARIES})
  acmg_enable_warnings(acmg_${name})
  if(name IN_LIST ACMG_BARELY_OPTIMISED_IN)
    target_compile_options(acmg_${name} PRIVATE -Og)
  endif()
  if(name IN_LIST ACMG_FEWER_CHECKS_IN)
    target_compile_options(acmg_${name} PRIVATE ${ACMG_FEWER_CHECKS})
  endif()
endfunction()

# Sets `result` to the object files of a module and of all that it uses, directly or not.
function(acmg_module_objects result module)
  set(pending ${module})
  set(reached)
  while(pending)
    list(POP_FRONT pending next)
    if(NOT next IN_LIST reached)
      list(APPEND reached ${next})
      get_property(uses TARGET ${next} PROPERTY ACMG_USES)
      list(APPEND pending ${uses})
    endif()
  endwhile()
  list(TRANSFORM reached REPLACE "(.+)" "$<TARGET_OBJECTS:\\1>")
  set(${result} ${reached} PARENT_SCOPE)
endfunction()

# acmg_tests(NAME [USES modules...] [LIBRARIES targets...]): this folder's tests as test_NAME.
function(acmg_tests name)
  cmake_parse_arguments(ARG "" "" "USES;LIBRARIES" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  list(TRANSFORM ARG_USES PREPEND acmg_)
  add_executable(test_${name} ${sources})
  target_include_directories(test_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  # Tests spend their time in the library, so optimising them would only slow the build.
  target_compile_options(test_${name} PRIVATE -O0 ${ACMG_FEWER_CHECKS})
  target_link_libraries(test_${name} PRIVATE ${ARG_USES} ${ARG_LIBRARIES} acmg_test_support
                        GTest::gmock GTest::gtest_main)
  acmg_add_test(${name} test_${name})
endfunction()

# acmg_add_test(NAME COMMAND...). Tests run side by side, so idle threads must not spin.
function(acmg_add_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT OMP_WAIT_POLICY=passive)
endfunction()

set(ACMG_PYTHON_ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python PYTHONDONTWRITEBYTECODE=1)

# acmg_add_python_test(NAME SCRIPT ARGUMENTS...): runs it with the checkout's package.
function(acmg_add_python_test name script)
  acmg_add_test(${name} ${ACMG_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${ARGN})
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT ${ACMG_PYTHON_ENVIRONMENT})
endfunction()

function(acmg_python_has result module)
  execute_process(COMMAND ${ACMG_PYTHON} -c "import ${module}" RESULT_VARIABLE failure ERROR_QUIET)
  string(COMPARE EQUAL "${failure}" 0 is_there)
  set(${result} ${is_there} PARENT_SCOPE)
endfunction()

# acmg_install(TARGET [COMPONENT]): installs a program or library that links libacmg, so that it
# finds it under any prefix. The one program becomes bin/acmg.
function(acmg_install target)
  set(component acmg)
  if(ARGN)
    set(component ${ARGN})
  endif()
  file(RELATIVE_PATH libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(${target} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  get_target_property(type ${target} TYPE)
  if(type STREQUAL EXECUTABLE)
    set_target_properties(${target} PROPERTIES OUTPUT_NAME acmg INSTALL_RPATH $ORIGIN/${libraries})
  else()
    set_target_properties(${target} PROPERTIES INSTALL_RPATH $ORIGIN)
  endif()
  install(TARGETS ${target} COMPONENT ${component})
endfunction()

# acmg_shared_library(TARGET VERSION_SCRIPT): exports only what the script names. It stays loaded
# after dlclose, since it keeps a pool of pages.
function(acmg_shared_library target script)
  set_target_properties(${target} PROPERTIES LINKER_LANGUAGE CXX SOVERSION ${PROJECT_VERSION_MAJOR}
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  if(NOT SKBUILD)  # a wheel has no links, and would hold the library twice
    set_target_properties(${target} PROPERTIES VERSION ${PROJECT_VERSION})
  endif()
  if(CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
    cmake_path(ABSOLUTE_PATH script)
    target_link_options(${target} PRIVATE LINKER:--version-script=${script} LINKER:--as-needed
                        LINKER:-z,nodelete)
    set_target_properties(${target} PROPERTIES LINK_DEPENDS ${script})
  endif()
endfunction()
