# A host that links neither acmg nor OpenMP, and loads a plug-in of its own that links acmg.
set(plugins)
foreach(library acmg acmg_static)
  add_library(host_plugin_${library} MODULE plugin/solve.c)
  target_link_libraries(host_plugin_${library} PRIVATE acmg::${library})
  list(APPEND plugins host_plugin_${library})
endforeach()

acmg_tests(host LIBRARIES ${CMAKE_DL_LIBS})
target_include_directories(test_host PRIVATE ${PROJECT_SOURCE_DIR}/src)
add_dependencies(test_host ${plugins})
target_compile_definitions(test_host PRIVATE ACMG_ON_SHARED="$<TARGET_FILE:host_plugin_acmg>"
                           ACMG_ON_STATIC="$<TARGET_FILE:host_plugin_acmg_static>")
# Threads that spin are those that crash when their code is unloaded.
set_tests_properties(host PROPERTIES ENVIRONMENT "OMP_WAIT_POLICY=active;OMP_NUM_THREADS=2")
