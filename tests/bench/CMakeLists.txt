add_executable(hunt hunt.cpp)
target_link_libraries(hunt PRIVATE bmoll_test_support)
set_target_properties(hunt PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
