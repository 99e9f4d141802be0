bmoll_add_suite(read bmoll_dsl)

# A real German C locale, where the system has its sources, beside the C++ one that the test makes.
find_program(LOCALEDEF localedef)
if(LOCALEDEF AND EXISTS /usr/share/i18n/locales/de_DE)
  add_custom_command(OUTPUT de_DE/LC_NUMERIC
    COMMAND ${LOCALEDEF} -i de_DE -f ISO-8859-1 ${CMAKE_CURRENT_BINARY_DIR}/de_DE)
  target_sources(test_read PRIVATE de_DE/LC_NUMERIC)
  target_compile_definitions(test_read PRIVATE BMOLL_LOCALE_DIR="${CMAKE_CURRENT_BINARY_DIR}")
endif()
