file(GLOB sources CONFIGURE_DEPENDS *.cpp callbacks/*.cpp)
add_library(bmoll SHARED ${sources})
add_library(bmoll::bmoll ALIAS bmoll)
target_include_directories(bmoll PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_definitions(bmoll PRIVATE BMOLL_VERSION="${PROJECT_VERSION}")
target_link_libraries(bmoll PRIVATE bmoll_dsl bmoll_core ${CMAKE_DL_LIBS})

# The ABI only grows, so the soname stays whatever the project's version.
set(version_script ${CMAKE_CURRENT_SOURCE_DIR}/bmoll.map)
set_target_properties(bmoll PROPERTIES
  SOVERSION 1 VERSION 1.${PROJECT_VERSION} LINK_DEPENDS ${version_script})
target_link_options(bmoll PRIVATE LINKER:--version-script=${version_script} LINKER:-Bsymbolic-functions)
# A sanitizer leaves its own symbols for the program to supply.
if(NOT BMOLL_SANITIZE)
  target_link_options(bmoll PRIVATE LINKER:--no-undefined)
endif()
bmoll_unity(bmoll)
