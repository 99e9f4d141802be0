#pragma once

#include "cli/report/page.hpp"
#include "cli/study/summary.hpp"

namespace bmoll::cli {

Page study_report(const Plan& plan, const Groups& groups);

}  // namespace bmoll::cli
