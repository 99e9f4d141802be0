cmake_minimum_required(VERSION 3.21)
project(outside C)

if(BMOLL_URL)
  include(FetchContent)
  FetchContent_Declare(bmoll GIT_REPOSITORY ${BMOLL_URL} GIT_TAG main)
  FetchContent_MakeAvailable(bmoll)
else()
  find_package(bmoll 0.1 REQUIRED)
endif()

add_executable(outside main.c)
target_link_libraries(outside PRIVATE bmoll::bmoll)

add_library(mine MODULE ../../../plugins/template.c)
target_link_libraries(mine PRIVATE bmoll::plugin)
set_target_properties(mine PROPERTIES PREFIX "")

if(FORTRAN)
  enable_language(Fortran)
  add_executable(outside_fortran ../../../examples/fortran/model.f90 ${bmoll_FORTRAN_SOURCES})
  target_link_libraries(outside_fortran PRIVATE bmoll::bmoll)
endif()
