file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(bmoll_dsl STATIC ${sources})
target_link_libraries(bmoll_dsl PUBLIC bmoll_core PkgConfig::muparser PRIVATE ${BMOLL_YAML})
# A fused multiply-add would put 1 - 0.1*x below zero at x = 10, and make generated data differ
# between processors.
target_compile_options(bmoll_dsl PRIVATE -ffp-contract=off)
bmoll_unity(bmoll_dsl)
