find_program(ACMG_ABIDIFF abidiff)
if(NOT ACMG_ABIDIFF OR ACMG_SANITIZE)
  return()
endif()

set(abi ${CMAKE_CURRENT_SOURCE_DIR}/abi.sh)
acmg_add_test(abi ${abi} check $<TARGET_FILE:acmg>)
add_custom_target(abi_baseline COMMAND ${abi} record $<TARGET_FILE:acmg>)

# The library once more, with one signature changed on purpose.
foreach(original include/acmg/acmg.h capi/solver.cpp)
  cmake_path(GET original FILENAME name)
  add_custom_command(OUTPUT acmg/${name} DEPENDS ${PROJECT_SOURCE_DIR}/${original} VERBATIM
    COMMAND ${CMAKE_COMMAND} -E make_directory acmg
    COMMAND sed "/acmg_status acmg_solve(/s/int64_t n/int32_t n/" ${PROJECT_SOURCE_DIR}/${original}
            > acmg/${name})
endforeach()
get_target_property(sources acmg_capi SOURCES)
list(FILTER sources EXCLUDE REGEX "/solver.cpp$")
add_library(acmg_changed SHARED ${sources} acmg/solver.cpp acmg/acmg.h)
target_include_directories(acmg_changed PRIVATE ${CMAKE_CURRENT_BINARY_DIR}
                           ${PROJECT_SOURCE_DIR}/capi)
target_compile_definitions(acmg_changed PRIVATE $<TARGET_PROPERTY:acmg_capi,COMPILE_DEFINITIONS>)
target_compile_options(acmg_changed PRIVATE -O0 -g)
target_link_libraries(acmg_changed PRIVATE acmg_capi)
target_link_options(acmg_changed PRIVATE $<TARGET_PROPERTY:acmg,LINK_OPTIONS>)
set_target_properties(acmg_changed PROPERTIES OUTPUT_NAME acmg SOVERSION ${PROJECT_VERSION_MAJOR}
                      UNITY_BUILD ON EXPORT_COMPILE_COMMANDS OFF)
acmg_add_test(abi_notices_a_change ${abi} notice $<TARGET_FILE:acmg_changed>)
