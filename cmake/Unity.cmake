# Compiles each folder of a target as one file. Eigen's templates are then parsed and instantiated
# once per folder, which makes a clean build several times quicker. BMOLL_UNITY=target merges the
# whole target: quicker again for the checks' own builds, but any edit compiles all of it.
function(bmoll_unity target)
  if(NOT BMOLL_UNITY)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  # The merged files count as headers to GCC.
  target_compile_options(${target} PRIVATE $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>)
  if(BMOLL_UNITY STREQUAL "target")
    # One folder's private names would be reported as shadowed in the next.
    target_compile_options(${target} PRIVATE -Wno-shadow)
  endif()
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  # The wide kernels are built from dense_kernels.cpp, and dense.cpp has a definition of its own.
  list(FILTER sources EXCLUDE REGEX "linalg/dense")
  foreach(source ${sources})
    if(BMOLL_UNITY STREQUAL "target")
      set(group all)
    else()
      cmake_path(GET source PARENT_PATH folder)
      cmake_path(GET folder FILENAME group)
    endif()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP "${group}_files")
  endforeach()
endfunction()
