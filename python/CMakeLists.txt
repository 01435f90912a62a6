# The package is Python alone, beside the libraries that it loads.
set(libraries acmg)
if(TARGET acmg_plugin)
  list(APPEND libraries acmg_plugin)
endif()

if(SKBUILD)
  add_custom_target(acmg_python DEPENDS ${libraries})
  install(TARGETS ${libraries} LIBRARY DESTINATION acmg COMPONENT python NAMELINK_SKIP)
  return()
endif()

# With this build folder on PYTHONPATH, the package is that of the checkout.
set(package ${CMAKE_CURRENT_BINARY_DIR}/acmg)
file(MAKE_DIRECTORY ${package})
file(GLOB files CONFIGURE_DEPENDS acmg/*.py)
foreach(library ${libraries})
  string(REPLACE plugin petsc name ${library})
  list(APPEND files ${PROJECT_BINARY_DIR}/lib/lib${name}.so.${PROJECT_VERSION_MAJOR})
endforeach()
foreach(file ${files})
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC RESULT ignored)
endforeach()
