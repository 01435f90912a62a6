cmake_minimum_required(VERSION 3.22)
project(acmg VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Algebraic multigrid and composite-mesh operators")

option(BUILD_TESTING "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(ACMG_WARNINGS_AS_ERRORS "Fail on a compiler warning in the product's source" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

include(cmake/Dependencies.cmake)
include(cmake/Modules.cmake)

acmg_add_subdirectories(src)
if(BUILD_TESTING)
  enable_testing()
  find_package(GTest REQUIRED)
  acmg_add_subdirectories(tests)
endif()
