# These run the real program, and read what it writes with Python's own JSON, CSV and XML parsers.
find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)
foreach(suite commands environment outputs figures report followers solution study upper_constraints)
  add_test(NAME cli_${suite} COMMAND Python3::Interpreter -B -m unittest test_${suite}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(cli_${suite} PROPERTIES ENVIRONMENT BMOLL=$<TARGET_FILE:bmoll_cli>)
endforeach()
if(TARGET bmoll_mpi AND MPIEXEC_EXECUTABLE)
  add_test(NAME cli_ranks COMMAND Python3::Interpreter -B -m unittest test_ranks
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(cli_ranks PROPERTIES TIMEOUT 300
                       ENVIRONMENT "BMOLL=$<TARGET_FILE:bmoll_cli>;MPIEXEC=${MPIEXEC_EXECUTABLE}")
endif()
