file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(bmoll_cli ${sources})
set_target_properties(bmoll_cli PROPERTIES OUTPUT_NAME bmoll)
target_include_directories(bmoll_cli PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(bmoll_cli PRIVATE bmoll::bmoll Boost::headers CLI11::CLI11 fmt::fmt
                                        nlohmann_json::nlohmann_json Threads::Threads ${CMAKE_DL_LIBS})
target_compile_definitions(bmoll_cli PRIVATE ${BMOLL_MATH_DEFINITIONS})
# The program's time goes to the library; optimizing harder here would only slow the build.
target_compile_options(bmoll_cli PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_options(bmoll_cli PRIVATE LINKER:-z,now)
bmoll_unity(bmoll_cli)

if(BMOLL_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(BMOLL_MPI AND MPI_C_FOUND)
  add_library(bmoll_mpi MODULE mpi/module.c)
  set_target_properties(bmoll_mpi PROPERTIES PREFIX "" OUTPUT_NAME mpi INSTALL_RPATH_USE_LINK_PATH ON
                        LIBRARY_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/bmoll)
  target_include_directories(bmoll_mpi PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(bmoll_mpi PRIVATE MPI::MPI_C)
  add_dependencies(bmoll_cli bmoll_mpi)
endif()
