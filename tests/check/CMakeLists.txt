bmoll_add_suite(check bmoll::bmoll bmoll_core)
target_sources(test_check PRIVATE ${PROJECT_SOURCE_DIR}/tests/capi/springs.cpp)
