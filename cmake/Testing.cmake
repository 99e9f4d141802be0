find_package(Boost 1.74 REQUIRED COMPONENTS unit_test_framework)

add_library(bmoll_test_main OBJECT ${PROJECT_SOURCE_DIR}/tests/support/main.cpp)
target_link_libraries(bmoll_test_main PUBLIC Boost::unit_test_framework)
target_compile_definitions(bmoll_test_main PUBLIC BOOST_TEST_DYN_LINK)

# One Boost.Test program from every .cpp file of the calling folder, linked to the given libraries.
function(bmoll_add_suite name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(test_${name} ${sources})
  target_include_directories(test_${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(test_${name} PRIVATE bmoll_test_main ${ARGN})
  target_compile_definitions(test_${name} PRIVATE
    BMOLL_SOURCE_DIR="${PROJECT_SOURCE_DIR}" BMOLL_BINARY_DIR="${PROJECT_BINARY_DIR}")
  # Tests spend their time in the libraries; optimizing them would only slow the build.
  target_compile_options(test_${name} PRIVATE -O0)
  set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  bmoll_unity(test_${name})
  add_test(NAME ${name} COMMAND test_${name})
endfunction()
