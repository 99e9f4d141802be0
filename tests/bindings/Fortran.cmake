set(gnu $<Fortran_COMPILER_ID:GNU>)
file(GLOB module_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/capi/fortran/*.f90)
add_library(fortran_module STATIC ${module_sources})
target_link_libraries(fortran_module PUBLIC bmoll::bmoll)
target_compile_options(fortran_module PUBLIC
  "$<${gnu}:-O0;-std=f2018;-fcheck=bounds,pointer;-Wno-unused-dummy-argument;-Wno-uninitialized;-Wno-maybe-uninitialized>")
target_include_directories(fortran_module PUBLIC ${CMAKE_CURRENT_BINARY_DIR})

function(add_fortran_program name source)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE fortran_module)
  target_compile_options(${name} PRIVATE ${ARGN})
  set_target_properties(${name} PROPERTIES Fortran_MODULE_DIRECTORY ${name}_modules)
endfunction()

set(traps "$<${gnu}:-ffpe-trap=invalid,zero,overflow>")
add_fortran_program(fortran_friendly friendly_layer.f90)
add_fortran_program(fortran_trapping friendly_layer.f90 ${traps})
add_fortran_program(fortran_upper_constraints upper_constraints.f90 ${traps})
add_fortran_program(fortran_lifetime lifetime.f90)
add_fortran_program(fortran_model ${examples}/fortran/model.f90 ${traps})
add_fortran_program(fortran_callbacks ${examples}/fortran/callbacks.f90 ${traps})
add_fortran_program(uneven_fortran uneven/uneven.f90 ${traps})
list(APPEND environment UNEVEN_FORTRAN=$<TARGET_FILE:uneven_fortran>)

add_test(NAME fortran_friendly COMMAND fortran_friendly)
add_test(NAME fortran_trapping COMMAND fortran_trapping)
add_test(NAME fortran_upper_constraints COMMAND fortran_upper_constraints)
# It shows gfortran's leak, which a sanitizer would report.
if(NOT BMOLL_SANITIZE)
  add_test(NAME fortran_lifetime COMMAND fortran_lifetime)
endif()
add_test(NAME fortran_model COMMAND fortran_model ${examples}/sp1.yaml)
add_test(NAME fortran_plugin COMMAND fortran_model $<TARGET_FILE:plugin_sp1>)
add_test(NAME fortran_callbacks COMMAND fortran_callbacks)
set_tests_properties(fortran_model fortran_plugin fortran_callbacks PROPERTIES
  PASS_REGULAR_EXPRESSION ${sp1_answer} FAIL_REGULAR_EXPRESSION "Sanitizer|runtime error")

add_test(NAME fortran_stops_without_stat COMMAND fortran_model absent.yaml)
set_tests_properties(fortran_stops_without_stat PROPERTIES
  PASS_REGULAR_EXPRESSION "ERROR STOP bmoll: [^\n]*absent.yaml")
add_test(NAME fortran_wrong_callback COMMAND ${CMAKE_Fortran_COMPILER} -fsyntax-only
  -I${CMAKE_CURRENT_BINARY_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/wrong_callback.f90)
set_tests_properties(fortran_wrong_callback PROPERTIES PASS_REGULAR_EXPRESSION "Interface mismatch")
