if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
elseif(NOT CMAKE_BUILD_TYPE)
  # A project that names no build type should still get a fast solver.
  add_compile_options($<$<CONFIG:>:-O3>)
  add_compile_definitions($<$<CONFIG:>:NDEBUG>)
endif()

set(CMAKE_C_STANDARD 99)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

# One compiler run for each module is what the tests cover. It makes a first build quick, and a
# rebuild after an edit slow.
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12[.]")
  # It warns falsely about "literal" + std::string.
  add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-Wno-restrict>)
endif()

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
  # It warns falsely within Eigen's products, once they are inlined.
  add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-Wno-maybe-uninitialized>)
endif()

if(ACMG_GENERIC_PLATFORM)
  add_compile_definitions(ACMG_GENERIC_PLATFORM)
endif()

# What is installed finds its dependencies where the build did, as in a conda environment.
if(NOT DEFINED CMAKE_INSTALL_RPATH_USE_LINK_PATH)
  set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
endif()

if(ACMG_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  # A check before each use of a pointer doubles the time. So the tests' own code and the modules of
  # dense arithmetic go without, and AddressSanitizer still watches every access of theirs.
  set(ACMG_FEWER_CHECKS -fno-sanitize=null,alignment,object-size,pointer-overflow)
  set(ACMG_FEWER_CHECKS_IN linalg schwarz composite fem gallery report)
  # These do little arithmetic, and compile in two thirds of the time so.
  set(ACMG_BARELY_OPTIMISED_IN io cli report blocks transform solver)
  # That check would keep the kernels' small vectors out of registers.
  set(ACMG_KERNEL_OPTIONS -fno-sanitize-address-use-after-scope)
endif()

function(acmg_enable_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic
                         $<$<NOT:$<COMPILE_LANGUAGE:Fortran>>:-Wshadow>
                         $<$<BOOL:${ACMG_WARNINGS_AS_ERRORS}>:-Werror>)
endfunction()
