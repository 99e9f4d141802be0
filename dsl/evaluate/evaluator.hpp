#pragma once

#include <memory>

#include "dsl/evaluate/program.hpp"

namespace bmoll::dsl {

std::shared_ptr<const Problem> make_problem(Program program);

}  // namespace bmoll::dsl
