# What pip installs beside the Python package: a small prefix of its own, inside that package.
set(native bmoll/_native)

# A wheel holds no links, so the library is one file under its soname.
set_property(TARGET bmoll PROPERTY VERSION)
install(TARGETS bmoll LIBRARY DESTINATION ${native}/lib NAMELINK_SKIP)
install(FILES capi/include/bmoll.h DESTINATION ${native}/include)

set_target_properties(bmoll_cli PROPERTIES INSTALL_RPATH $ORIGIN/../lib)
install(TARGETS bmoll_cli DESTINATION ${native}/bin)
install(FILES capi/python/_bmoll_command.py DESTINATION .)

get_property(plugins GLOBAL PROPERTY BMOLL_PLUGINS)
install(TARGETS ${plugins} DESTINATION ${native}/lib/bmoll/plugins)
if(TARGET bmoll_mpi)
  install(TARGETS bmoll_mpi DESTINATION ${native}/lib/bmoll)
endif()
