# scripts/packages names the Debian package behind each of these.
find_package(Threads REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED)
# Boost.Math's long double tables are filled at start-up, and throw under Valgrind.
set(BMOLL_MATH_DEFINITIONS BOOST_MATH_NO_LONG_DOUBLE_MATH_FUNCTIONS BOOST_MATH_PROMOTE_DOUBLE_POLICY=false)
find_package(fmt REQUIRED)
find_package(yaml-cpp REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(muparser REQUIRED IMPORTED_TARGET muparser)
