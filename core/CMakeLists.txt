file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(bmoll_core STATIC ${sources})
target_include_directories(bmoll_core PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_definitions(bmoll_core PUBLIC EIGEN_DONT_PARALLELIZE PRIVATE ${BMOLL_MATH_DEFINITIONS})
target_link_libraries(bmoll_core PUBLIC Eigen3::Eigen fmt::fmt Threads::Threads PRIVATE Boost::headers)

function(add_wide_kernels name)
  add_library(bmoll_${name} OBJECT linalg/dense_kernels.cpp)
  target_include_directories(bmoll_${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(bmoll_${name} PRIVATE Eigen3::Eigen)
  target_compile_definitions(bmoll_${name} PRIVATE
    EIGEN_DONT_PARALLELIZE Eigen=Eigen_${name} BMOLL_KERNELS=${name}_kernels)
  # GCC 12 warns about the placeholder operands in its own intrinsics.
  target_compile_options(bmoll_${name} PRIVATE ${ARGN}
    "$<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized;-Wno-uninitialized>")
  set_target_properties(bmoll_${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  target_sources(bmoll_core PRIVATE $<TARGET_OBJECTS:bmoll_${name}>)
endfunction()

# Without inlining, standard library code built for a wide instruction set could be shared.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND CMAKE_BUILD_TYPE MATCHES "Rel" AND NOT BMOLL_SANITIZE)
  add_wide_kernels(avx2 -mavx2 -mfma)
  add_wide_kernels(avx512 -mavx512f -mavx512dq -mfma)
  set_source_files_properties(linalg/dense.cpp PROPERTIES COMPILE_DEFINITIONS BMOLL_WIDE_KERNELS)
endif()
bmoll_unity(bmoll_core)
