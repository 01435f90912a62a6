acmg_module(capi USES linalg mesh io solver composite report)
target_include_directories(acmg_capi PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(acmg_capi PRIVATE ACMG_VERSION_TEXT="${PROJECT_VERSION}")
if(BUILD_TESTING AND NOT ACMG_SANITIZE)
  # The ABI check reads the signatures from the debug information.
  target_compile_options(acmg_capi PRIVATE -g)
endif()

add_library(acmg SHARED $<TARGET_OBJECTS:acmg_capi>)
target_link_libraries(acmg PRIVATE acmg_capi)
acmg_shared_library(acmg acmg.map)

acmg_module_objects(objects acmg_capi)
add_library(acmg_static STATIC ${objects})
target_link_libraries(acmg_static INTERFACE ${ACMG_STATIC_DEPENDENCIES})

foreach(library acmg acmg_static)
  add_library(acmg::${library} ALIAS ${library})
  set_target_properties(${library} PROPERTIES OUTPUT_NAME acmg LINKER_LANGUAGE CXX
                        ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endforeach()

add_subdirectory(fortran)
