#pragma once

#include "core/exact_evaluator.hpp"
#include "core/upper/multistart.hpp"

namespace bmoll {

/// How often an evaluation starts over from a better response, if the follower is not convex.
inline constexpr int most_response_restarts = 4;

/// The problem's follower or followers, as a run of this formulation needs them.
std::unique_ptr<LowerLevel> make_lower_level(const Problem& problem, const Options& options,
                                             Monitor& monitor, Formulation formulation,
                                             TieRule rule);

/// One formulation's clock, phi and result. It either solves or evaluates, once.
class Job {
 public:
  Job(const Problem& problem, const Options& options, Formulation formulation, TieRule rule,
      const Progress& progress, const Log& log = {});

  Result solve();
  Result evaluate(const Vector& x, Gradients gradients);

  /// Whether the upper functions could tell any tied responses apart.
  [[nodiscard]] bool saw_tie() const { return lower_->gravest_tie() >= Tie::seen; }

 private:
  Result guarded(const std::function<void()>& work);
  /// Returns the phi that those methods work on.
  [[nodiscard]] Phi& require_stochastic_assumptions() const;

  /// Settles the problem's own start and so many random ones, and leaves phi calibrated at the
  /// first.
  std::vector<Vector> usable_starts(std::int64_t others);

  void find_decision(Minimizer& minimizer, const std::vector<Vector>& starts);
  void report(const Outcome& outcome);
  void find_front(Minimizer& minimizer, const std::vector<Vector>& starts);
  void note_error(double error);
  void note_estimate(const Stop& stop, std::string_view subject);

  const Problem& problem_;
  const Level& upper_;
  const Options& options_;
  const bool sampled_;  ///< The method is one of core/stochastic.
  Monitor monitor_;
  std::unique_ptr<LowerLevel> lower_;
  ExactEvaluator evaluator_;
  std::unique_ptr<Region> region_;
  Result result_;
};

}  // namespace bmoll
