cmake_minimum_required(VERSION 3.21)
project(bmoll VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Solver for bilevel problems with a multi-objective lower level")

option(BMOLL_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(BMOLL_WERROR "Treat compiler warnings as errors" OFF)
option(BMOLL_MPI "Let studies run under MPI, if that is installed" ON)
option(BMOLL_UNITY "Compile each folder as one file" ON)
set(BMOLL_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

include(GNUInstallDirs)
include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Unity.cmake)

if(BMOLL_BUILD_TESTS)
  enable_testing()
  include(cmake/Testing.cmake)
endif()

foreach(part core dsl capi plugins cli)
  add_subdirectory(${part})
endforeach()
if(BMOLL_BUILD_TESTS)
  add_subdirectory(tests)
endif()
include(cmake/Install.cmake)
