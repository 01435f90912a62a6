# A wheel must use the libraries that its Python already has, and above all petsc4py's PETSc.
function(acmg_ask_python result question)
  execute_process(COMMAND ${Python_EXECUTABLE} -c "${question}" OUTPUT_VARIABLE answer
                  OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  set(${result} "${answer}" PARENT_SCOPE)
endfunction()

acmg_ask_python(python_prefix "import sys; print(sys.base_prefix)")
if(EXISTS "${python_prefix}/conda-meta")
  list(PREPEND CMAKE_PREFIX_PATH ${python_prefix})
endif()

if(NOT DEFINED PETSC_DIR AND NOT DEFINED ENV{PETSC_DIR})
  foreach(name PETSC_DIR PETSC_ARCH)
    acmg_ask_python(${name} "import petsc4py; print(petsc4py.get_config()['${name}'])")
  endforeach()
endif()
