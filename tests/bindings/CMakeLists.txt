set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
set(examples ${PROJECT_SOURCE_DIR}/examples)
set(sp1_answer "ra: converged, value -0.1875 at x = -1.5000")
set(environment BMOLL_LIBRARY=$<TARGET_FILE:bmoll>)

if(CMAKE_Fortran_COMPILER)
  enable_language(Fortran)
  include(Fortran.cmake)
endif()

# A sanitized library cannot be loaded into an interpreter.
if(BMOLL_SANITIZE)
  return()
endif()

add_executable(uneven_c uneven/uneven.c)
target_link_libraries(uneven_c PRIVATE bmoll::bmoll m)
add_library(uneven_plugin MODULE uneven/uneven.c)
target_link_libraries(uneven_plugin PRIVATE bmoll::plugin m)
target_compile_definitions(uneven_plugin PRIVATE BMOLL_PLUGIN)
set_source_files_properties(uneven/uneven.c PROPERTIES COMPILE_OPTIONS -Wno-unused-parameter)
list(APPEND environment UNEVEN_C=$<TARGET_FILE:uneven_c> UNEVEN_PLUGIN=$<TARGET_FILE:uneven_plugin>
  PYTHONPATH=${PROJECT_SOURCE_DIR}/capi/python BMOLL_NPM_FOLDER=${CMAKE_CURRENT_BINARY_DIR}/npm)

# The system's comes first, since that is the one its NumPy package serves.
find_program(BMOLL_PYTHON python3 HINTS /usr/bin DOC "A Python with NumPy, SciPy, pandas and pip, for the tests" REQUIRED)
foreach(name signatures julia_source agreement python python_inputs)
  add_test(NAME bindings_${name} COMMAND ${BMOLL_PYTHON} -B -m unittest test_${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(bindings_${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 300)
endforeach()

add_test(NAME bindings_julia COMMAND sh ${CMAKE_CURRENT_SOURCE_DIR}/julia/run.sh
         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
set_tests_properties(bindings_julia PROPERTIES ENVIRONMENT "${environment}" SKIP_RETURN_CODE 77)
