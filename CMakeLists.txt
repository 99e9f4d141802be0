cmake_minimum_required(VERSION 3.21)
project(bmoll VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "Solver for bilevel problems with a multi-objective lower level")

option(BMOLL_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(BMOLL_WERROR "Treat compiler warnings as errors" OFF)
option(BMOLL_MPI "Let studies run under MPI, if that is installed" ON)
set(BMOLL_UNITY folder CACHE STRING "What is compiled as one file: folder, target, or OFF")
set(BMOLL_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

# From CMake 3.30 on, Boost is found through its own package files.
if(POLICY CMP0167)
  cmake_policy(SET CMP0167 NEW)
endif()

# Dependencies outside the system's folders are still found once bmoll is installed.
if(PROJECT_IS_TOP_LEVEL AND NOT DEFINED CMAKE_INSTALL_RPATH_USE_LINK_PATH)
  set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
endif()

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
if(SKBUILD AND PROJECT_IS_TOP_LEVEL)
  include(cmake/Wheel.cmake)
else()
  include(cmake/Install.cmake)
endif()
