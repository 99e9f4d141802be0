find_package(CLI11 2.1 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(bmoll_cli ${sources})
set_target_properties(bmoll_cli PROPERTIES OUTPUT_NAME bmoll)
target_include_directories(bmoll_cli PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(bmoll_cli PRIVATE bmoll::bmoll Boost::headers CLI11::CLI11 fmt::fmt
                                        nlohmann_json::nlohmann_json Threads::Threads)
target_compile_definitions(bmoll_cli PRIVATE ${BMOLL_MATH_DEFINITIONS})
# The program's time goes to the library; optimizing harder here would only slow the build.
target_compile_options(bmoll_cli PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_options(bmoll_cli PRIVATE LINKER:-z,now)
bmoll_unity(bmoll_cli)
