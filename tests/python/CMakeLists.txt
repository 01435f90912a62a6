if(NOT ACMG_SANITIZE)
  acmg_add_python_test(python package_test.py ${PROJECT_SOURCE_DIR})
endif()
