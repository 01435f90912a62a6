# Defines acmg::fortran. Compiled modules differ between compilers, so each project builds its own.
function(acmg_add_fortran_module source)
  if(NOT CMAKE_Fortran_COMPILER_LOADED OR TARGET acmg::fortran)
    return()
  endif()
  set(modules "${CMAKE_CURRENT_BINARY_DIR}/acmg_fortran_modules")
  add_library(acmg_fortran STATIC EXCLUDE_FROM_ALL "${source}")
  add_library(acmg::fortran ALIAS acmg_fortran)
  set_target_properties(acmg_fortran PROPERTIES Fortran_MODULE_DIRECTORY "${modules}"
                        POSITION_INDEPENDENT_CODE ON)
  target_include_directories(acmg_fortran PUBLIC "${modules}")
  target_link_libraries(acmg_fortran PUBLIC acmg::acmg)
endfunction()
