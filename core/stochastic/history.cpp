#include "core/stochastic/history.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/upper/scaling.hpp"

namespace bmoll {
namespace {

/// By the problem's size and never the clock, so that the history is the same on any machine.
double affordable_scores(const Structure& structure) {
  const auto m = static_cast<double>(structure.lower.size());
  double cost = m + static_cast<double>(structure.upper.size());
  if (structure.hessian_form == HessianForm::dense) cost += m * m * m / 1000;
  if (structure.lower.objective_count() > 2) cost = 4000 + 30 * cost;
  return std::clamp(1e5 / cost, 12.0, 100.0);
}

}  // namespace

History::History(const Run& run, std::int64_t budget)
    : run_(run),
      scoring_(run.options.history != HistoryDetail::none &&
               run.problem.structure().upper.objective_count() == 1) {
  if (run.options.history == HistoryDetail::full) return;
  const double total =
      static_cast<double>(budget) * static_cast<double>(run.options.starts.value_or(0) + 1);
  spacing_ = std::pow(std::min(total, 1e7), 1 / affordable_scores(run.problem.structure()));
}

double History::score(const Vector& x) {
  if (!scoring_) return not_a_number;
  if (scored_.size() == 0 || scored_ != x) value_ = run_.true_value(x);
  scored_ = x;
  return value_;
}

void History::start(const Vector& x) {
  if (run_.monitor.iterations() == 0) run_.monitor.start(score(x), x);
}

void History::iterate(const Vector& x) {
  const auto iteration = static_cast<double>(run_.monitor.iterations() + 1);
  const bool due = iteration >= next_;
  if (due) next_ = iteration * spacing_;
  const double value = due ? score(x) : not_a_number;
  if (run_.monitor.logs()) {
    run_.monitor.log(std::isnan(value) ? fmt::format("{:5}", iteration)
                                       : fmt::format("{:5} {:17.10g}", iteration, value));
  }
  run_.monitor.iterate(value, not_a_number, x);
}

// An entry that a projection or an earlier run left near zero says nothing of its size.
Horizon::Horizon(const Level& upper, const Vector& x)
    : sizes_(variable_lengths(x, upper.min, upper.max)
                 .cwiseMax(variable_lengths(upper.start, upper.min, upper.max))) {}

void Horizon::check(const Vector& x, double value, double magnitude) {
  if (std::isnan(first_value_)) first_value_ = value;
  if (first_scale_ == 0) first_scale_ = std::abs(value) + magnitude;
  const bool far = (x.cwiseAbs().array() > 1e15 * sizes_.array()).any();
  // With x at home, such a value comes from a wild estimate of y.
  const bool plunged = value < first_value_ - 1e30 * first_scale_ &&
                       (x.cwiseAbs().array() > 10 * sizes_.array()).any();
  if (plunged || (far && value < first_value_)) {
    throw Failure(Status::unbounded, "the upper objective keeps improving without limit");
  }
  if (far) throw Failure(Status::stalled, "the iterates diverged");
}

}  // namespace bmoll
