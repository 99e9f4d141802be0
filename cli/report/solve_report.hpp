#pragma once

#include "cli/client/problem.hpp"
#include "cli/io/terminal.hpp"
#include "cli/report/page.hpp"

namespace bmoll::cli {

Page solve_report(Problem& problem, const Description& description,
                  const std::vector<Result>& results);

}  // namespace bmoll::cli
