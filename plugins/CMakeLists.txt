# All that a plugin needs is the header.
add_library(bmoll_plugin_api INTERFACE)
add_library(bmoll::plugin ALIAS bmoll_plugin_api)
set_target_properties(bmoll_plugin_api PROPERTIES EXPORT_NAME plugin)
target_include_directories(bmoll_plugin_api INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/capi/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

function(bmoll_add_plugin name)
  add_library(plugin_${name} MODULE ${ARGN})
  target_link_libraries(plugin_${name} PRIVATE bmoll::plugin m)
  # A callback has a fixed signature, and few need every argument.
  target_compile_options(plugin_${name} PRIVATE
    "$<$<COMPILE_LANGUAGE:C,CXX>:-fopenmp-simd;-Wno-unused-parameter>")
  set_target_properties(plugin_${name} PROPERTIES
    OUTPUT_NAME ${name} PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/plugins)
  set_property(GLOBAL APPEND PROPERTY BMOLL_PLUGINS plugin_${name})
endfunction()

bmoll_add_plugin(sp1 sp1.c)
bmoll_add_plugin(gkv1 gkv1.cpp)
bmoll_add_plugin(chain chain.c)

# The table without its header, and with a comma after each row, is a C initializer.
set(table ${PROJECT_SOURCE_DIR}/examples/data/diabetes.csv)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${table})
file(STRINGS ${table} rows REGEX "^[01],")
list(JOIN rows ",\n" rows)
file(CONFIGURE OUTPUT diabetes.inc CONTENT "${rows}\n")
bmoll_add_plugin(fair_ridge fair_ridge.c)
target_include_directories(plugin_fair_ridge PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

include(CheckLanguage)
check_language(Fortran)
if(CMAKE_Fortran_COMPILER)
  enable_language(Fortran)
  set(module ${PROJECT_SOURCE_DIR}/capi/fortran)
  bmoll_add_plugin(jos1 jos1.f90 ${module}/bmoll_c.f90 ${module}/bmoll_definitions.f90)
  target_compile_options(plugin_jos1 PRIVATE
    $<$<Fortran_COMPILER_ID:GNU>:-Wno-unused-dummy-argument>)
else()
  message(STATUS "No Fortran compiler: leaving out the jos1 plugin")
endif()

get_property(plugins GLOBAL PROPERTY BMOLL_PLUGINS)
add_custom_target(bmoll_plugins DEPENDS ${plugins})
