# A project of its own, so that only the readers are built with clang. scripts/fuzz runs it.
cmake_minimum_required(VERSION 3.21)
project(bmoll_fuzz LANGUAGES CXX)

cmake_path(SET root NORMALIZE ${PROJECT_SOURCE_DIR}/../../..)
include(${root}/cmake/Dependencies.cmake)
include(${root}/cmake/Unity.cmake)
set(BMOLL_UNITY folder)
set(CMAKE_CXX_STANDARD 20)
add_compile_options(-O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined
                    -fno-sanitize-recover=all -fno-omit-frame-pointer)
add_link_options(-fsanitize=fuzzer,address,undefined)

file(GLOB_RECURSE dsl CONFIGURE_DEPENDS ${root}/dsl/*.cpp)
set(core options.cpp problem/problem.cpp problem/followers.cpp
         linalg/dense.cpp linalg/dense_kernels.cpp
         support/checkpoint.cpp support/nearest_name.cpp support/numbers.cpp support/random.cpp)
list(TRANSFORM core PREPEND ${root}/core/)
add_library(readers STATIC ${dsl} ${core} ../exercise.cpp)
target_include_directories(readers PUBLIC ${root})
target_compile_definitions(readers PUBLIC
  FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION _GLIBCXX_ASSERTIONS EIGEN_DONT_PARALLELIZE)
target_link_libraries(readers PUBLIC Eigen3::Eigen Boost::headers fmt::fmt ${BMOLL_YAML} PkgConfig::muparser)
bmoll_unity(readers)
# Instrumenting Eigen's products would take longer to compile than all the rest.
set_source_files_properties(${root}/core/linalg/dense_kernels.cpp PROPERTIES
  COMPILE_OPTIONS "-O0;-fno-sanitize=all")

foreach(target model expression csv study)
  add_executable(fuzz_${target} ../${target}.cpp)
  target_link_libraries(fuzz_${target} PRIVATE readers)
endforeach()
