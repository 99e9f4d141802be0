#pragma once

#include <bmoll.h>

#include <functional>
#include <memory>

#include "cli/client/records.hpp"

namespace bmoll::cli {

/// Returns false to stop the run.
using Progress = std::function<bool(std::string_view formulation, const Iterate&)>;
using Log = std::function<void(std::string_view line)>;

/// A loaded model or plugin. Every call that the library refuses throws Error with its message.
class Problem {
 public:
  Problem(const std::string& path, const Settings& parameters, const Settings& options = {});

  /// Shares the compiled problem, and has options of its own.
  [[nodiscard]] Problem with(const Settings& options) const;
  [[nodiscard]] std::string option(const std::string& name);
  [[nodiscard]] double time_limit();
  [[nodiscard]] Description describe();
  [[nodiscard]] double parse_number(const std::string& text);

  std::vector<Result> solve(const Progress& progress, const Log& log = {});
  std::vector<Result> evaluate(const Vector& x, const Progress& progress);
  /// Without the gradient, under one formulation.
  Result score(const Vector& x, const Progress& progress);
  std::vector<Finding> check();

  std::vector<Response> respond(const Vector& x, const Columns& weights, const Progress& progress);
  /// The responses to `count` weights spread evenly over the simplex.
  std::vector<Response> respond_evenly(const Vector& x, std::size_t objectives, std::size_t count,
                                       const Progress& progress);
  Vector project(const Vector& x);
  /// For a problem with one upper objective.
  double upper_value(const Vector& x, const Vector& y);

 private:
  explicit Problem(bmoll_problem* handle);

  [[nodiscard]] bmoll_problem* handle() const { return handle_.get(); }
  void require(std::int32_t code) const;
  void set_options(const Settings& options);
  Records run(const Progress& progress, const Log& log,
              const std::function<std::int32_t(bmoll_result*)>& call);
  std::vector<Response> respond(const Vector& x, std::size_t objectives, std::size_t count,
                                const double* weights, const Progress& progress);

  std::unique_ptr<bmoll_problem, decltype(&bmoll_problem_free)> handle_;
};

/// Fills in the decision's values under opt, rn and ra, and the upper constraints that it breaks
/// under each. A value that cannot be found in what the run left of its time limit stays unknown.
void score_decision(Problem& problem, Result& result, const Progress& progress);

}  // namespace bmoll::cli
