if(ACMG_SANITIZE OR NOT TARGET acmg_program)
  return()
endif()

function(acmg_test_snippets name page)
  acmg_add_test(${name} ${ACMG_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/snippets.py
                ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR} ${page})
endfunction()

acmg_test_snippets(readme README.md)
acmg_test_snippets(manual_python docs/python.md)
if(TARGET acmg::fortran)
  acmg_test_snippets(manual_c_and_fortran docs/c-and-fortran.md)
endif()
