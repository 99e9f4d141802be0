#define BOOST_TEST_MODULE bmoll
#include <boost/test/unit_test.hpp>
