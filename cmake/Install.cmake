# For a project that takes bmoll in by FetchContent; the installed package sets the same name.
if(NOT PROJECT_IS_TOP_LEVEL)
  file(GLOB fortran_sources ${PROJECT_SOURCE_DIR}/capi/fortran/*.f90)
  set(bmoll_FORTRAN_SOURCES ${fortran_sources} CACHE INTERNAL "")
endif()

# Every installed file finds the others by a relative path, so that the tree can be moved.
option(BMOLL_INSTALL "Generate the install rules" ${PROJECT_IS_TOP_LEVEL})
if(NOT BMOLL_INSTALL)
  return()
endif()

include(CMakePackageConfigHelpers)

set(shared_files ${CMAKE_INSTALL_DATADIR}/bmoll)
set(package_files ${CMAKE_INSTALL_LIBDIR}/cmake/bmoll)

# Sets `name` to the way from one full installed path to another.
function(bmoll_way name from to)
  cmake_path(RELATIVE_PATH to BASE_DIRECTORY ${from} OUTPUT_VARIABLE way)
  set(${name} ${way} PARENT_SCOPE)
endfunction()

install(TARGETS bmoll bmoll_plugin_api EXPORT bmoll)
install(FILES capi/include/bmoll.h TYPE INCLUDE)

if(TARGET bmoll_cli)
  bmoll_way(program_to_library ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(bmoll_cli PROPERTIES INSTALL_RPATH $ORIGIN/${program_to_library})
  install(TARGETS bmoll_cli)
endif()
if(TARGET bmoll_mpi)
  install(TARGETS bmoll_mpi DESTINATION ${CMAKE_INSTALL_LIBDIR}/bmoll)
endif()

# The library looks for plugins in bmoll/plugins beside itself.
get_property(plugins GLOBAL PROPERTY BMOLL_PLUGINS)
install(TARGETS ${plugins} DESTINATION ${CMAKE_INSTALL_LIBDIR}/bmoll/plugins)

install(DIRECTORY capi/fortran capi/julia capi/python examples plugins
        DESTINATION ${shared_files}
        REGEX "/(__pycache__|\\.mypy_cache|[^/]*\\.egg-info|python/build|Manifest\\.toml)$" EXCLUDE
        REGEX "/(plugins/CMakeLists\\.txt|_bmoll_command\\.py)$" EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md LICENSE TYPE DOC OPTIONAL)

# The docs link to these by their places in the source tree.
function(bmoll_link_from_docs name target)
  cmake_path(GET name PARENT_PATH folder)
  bmoll_way(way ${CMAKE_INSTALL_FULL_DOCDIR}/${folder} ${target})
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/doc-links/${folder})
  file(CREATE_LINK ${way} ${PROJECT_BINARY_DIR}/doc-links/${name} SYMBOLIC)
endfunction()
bmoll_link_from_docs(examples ${CMAKE_INSTALL_FULL_DATADIR}/bmoll/examples)
bmoll_link_from_docs(capi/include/bmoll.h ${CMAKE_INSTALL_FULL_INCLUDEDIR}/bmoll.h)
install(DIRECTORY ${PROJECT_BINARY_DIR}/doc-links/ TYPE DOC)

install(EXPORT bmoll NAMESPACE bmoll:: FILE bmoll-targets.cmake DESTINATION ${package_files})
configure_package_config_file(cmake/bmoll-config.cmake.in bmoll-config.cmake
                              INSTALL_DESTINATION ${package_files} PATH_VARS shared_files)
# The ABI only grows, so any later version serves.
write_basic_package_version_file(bmoll-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/bmoll-config.cmake ${PROJECT_BINARY_DIR}/bmoll-config-version.cmake
        DESTINATION ${package_files})

bmoll_way(pkgconfig_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
bmoll_way(prefix_to_library ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_LIBDIR})
bmoll_way(prefix_to_header ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
bmoll_way(prefix_to_data ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_DATADIR})
configure_file(cmake/bmoll.pc.in bmoll.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/bmoll.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_SOURCE_GENERATOR "")
  set(CPACK_PACKAGE_CONTACT "The bmoll project")
  set(CPACK_PACKAGE_VENDOR "The bmoll project")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
      "The program, the C library and its header, example plugins, the Python\npackage, and the sources of the Fortran and Julia bindings.")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # CPack's own shlibs file would take the plugins for libraries.
  get_target_property(soversion bmoll SOVERSION)
  file(CONFIGURE OUTPUT debian/shlibs CONTENT "libbmoll ${soversion} bmoll (>= ${PROJECT_VERSION})\n")
  file(CONFIGURE OUTPUT debian/triggers CONTENT "activate-noawait ldconfig\n")
  # Debian's Python looks here, and leaves compiled files that must go with the package.
  set(CPACK_INSTALLED_DIRECTORIES ${PROJECT_SOURCE_DIR}/capi/python/bmoll /usr/lib/python3/dist-packages/bmoll)
  set(CPACK_IGNORE_FILES /__pycache__/)
  file(CONFIGURE OUTPUT debian/prerm
       CONTENT "#!/bin/sh\nset -e\nif command -v py3clean >/dev/null; then py3clean -p bmoll; fi\n")
  set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/debian/shlibs
      ${PROJECT_BINARY_DIR}/debian/triggers ${PROJECT_BINARY_DIR}/debian/prerm)
  set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS python3-numpy)
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS gfortran)
  include(CPack)
endif()
