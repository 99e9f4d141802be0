# Compiles each folder of a target as one file. Eigen's templates are then parsed and instantiated
# once per folder, which makes a clean build, and clang-tidy, several times quicker.
function(bmoll_unity target)
  if(NOT BMOLL_UNITY)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  # The merged files count as headers to GCC.
  target_compile_options(${target} PRIVATE $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  # The wide kernels are built from dense_kernels.cpp, and dense.cpp has a definition of its own.
  list(FILTER sources EXCLUDE REGEX "linalg/dense|tests/support/main")
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP "${group}_files")
  endforeach()
endfunction()
