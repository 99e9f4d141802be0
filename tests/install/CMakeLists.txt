# A sanitized library needs its runtime in every program that loads it.
if(BMOLL_SANITIZE)
  return()
endif()

function(add_install_test name)
  add_test(NAME install_${name} COMMAND sh ${CMAKE_CURRENT_SOURCE_DIR}/${name}.sh)
  set(environment SOURCE=${PROJECT_SOURCE_DIR} BUILD=${PROJECT_BINARY_DIR} CC=${CMAKE_C_COMPILER}
    CXX=${CMAKE_CXX_COMPILER} CMAKE_GENERATOR=${CMAKE_GENERATOR} PYTHON=${BMOLL_PYTHON}
    LIBDIR=${CMAKE_INSTALL_LIBDIR} FORTRAN=$<TARGET_EXISTS:plugin_jos1>)
  set_tests_properties(install_${name} PROPERTIES
    ENVIRONMENT "${environment}" SKIP_RETURN_CODE 77 ${ARGN})
endfunction()

add_install_test(moved_tree RESOURCE_LOCK install)
add_install_test(deb RESOURCE_LOCK install)
add_install_test(fetch_content LABELS slow COST 1000 TIMEOUT 3000)
add_install_test(missing_package)
