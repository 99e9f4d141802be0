#pragma once

#include <span>

#include "core/lower/follower.hpp"
#include "core/lower/weight_scaling.hpp"
#include "core/monitor.hpp"
#include "core/support/thread_pool.hpp"

namespace bmoll {

std::size_t worker_count(const Structure& structure, const Options& options);

/// phi for many weights at one x, on as many threads as pay off. All that the formulations know of
/// the lower level comes through here.
class Phi {
 public:
  /// Where there are several `followers`, each has a Phi, and they share the budgets.
  Phi(const Problem& problem, const Options& options, Monitor& monitor, TieRule tie_rule,
      Index followers = 1);

  /// Brings the responses up to date at x, skipping those that are. Throws Failure and Stop.
  void evaluate(VectorIn x, std::span<Response* const> responses, Need need);
  void evaluate(VectorIn x, Response& response, Need need);

  /// The upper functions have changed, so no response is up to date.
  void forget() { ++stamp_; }

  /// Learns the scales of the lower level at x. Comes first, and throws as evaluate does.
  void calibrate(const Vector& x);
  /// The same, for a follower that is not convex: responses then start from y.
  void calibrate(const Vector& x, const Vector& y);
  /// A response to start others from: the one to balanced weights, where calibrate was called.
  [[nodiscard]] const Response& centre() const { return centre_; }

  /// The relative error to allow in y, and so in gradients. Values are good to its square.
  void set_tolerance(double tolerance);
  [[nodiscard]] double tolerance() const { return precision_.tolerance; }

  /// Whether constraints on y give phi kinks.
  [[nodiscard]] bool kinked() const { return centre_.multipliers.size() > 0; }
  /// A barrier would break a lasting tie its own way, and has no solution where equalities hold
  /// variables on their bounds.
  [[nodiscard]] bool smoothable() const { return lasting_tie_ < Tie::seen && !barrier_fails_; }
  /// Rounds the kinks over this relative width, if it can; zero gives the exact phi.
  void smooth(double width);

  [[nodiscard]] double width() const { return width_; }
  /// Of the upper functions' own kinks.
  [[nodiscard]] double upper_width() const { return upper_width_; }

  /// If kinked: about how much each upper objective varies.
  [[nodiscard]] const Vector& upper_sizes() const { return upper_sizes_; }
  /// The same, as it would be measured at another x. Turns smoothing off.
  Vector upper_sizes_at(const Vector& x);
  /// Whether Y(x) has an interior where phi was just calibrated, as smoothing needs, or else no
  /// other x could give it one.
  bool has_room();
  /// Whether a curved constraint that moves with x has no multiplier there, as y^2 <= x^2 has none
  /// at zero. The adjoint then misses how the response follows x. Turns smoothing off.
  bool lacks_multipliers(const Vector& x);

  /// About how far smoothing moves each coupling constraint, by upper function, per unit of width.
  [[nodiscard]] const Vector& smoothing_shifts() const { return smoothing_shifts_; }
  /// The violation of each coupling constraint that does not count at a response, by upper
  /// function.
  Vector constraint_tolerances(VectorIn x, const Response& response, double tolerance);

  [[nodiscard]] const WeightScaling& weight_scaling() const { return weight_scaling_; }
  [[nodiscard]] const Vector& objective_scales() const { return precision_.objective_scales; }
  /// Whether this many responses may each keep a factorization.
  [[nodiscard]] bool can_keep(std::size_t responses) const;
  /// About how many operations one evaluation takes. Budgets follow this, never the clock.
  [[nodiscard]] double cost() const { return cost_; }

  /// The lower objectives at a response, as minimized.
  Vector lower_values(VectorIn x, const Response& response);
  /// Likewise its constraints; NaN where they are undefined.
  Vector lower_constraints(VectorIn x, const Response& response);
  /// The weighted sum at any y; infinite where that is undefined or not plainly feasible.
  double feasible_value(VectorIn x, const Vector& y, const Vector& weights);
  /// The first upper objective where y is held still, with its gradient and Response::magnitudes.
  double upper_value(VectorIn x, const Vector& y, Vector& gradient, double& magnitude);
  /// The gradient in x of how much worse y is than `other` for the follower, where both minimize
  /// the weighted sum of `tie`. Exact if that is quadratic.
  Vector preference_gradient(VectorIn x, const Response& tie, const Vector& y, const Vector& other);
  /// Whether a lower objective has negative curvature at y.
  bool curves_down(VectorIn x, const Vector& y);
  /// The constraints that are active in the responses, weighted by `masses`.
  [[nodiscard]] std::vector<ActiveConstraint> active_constraints(
      std::span<Response* const> responses, const Vector& masses) const;

  [[nodiscard]] TieRule tie_rule() const { return precision_.tie_rule; }
  /// The tie of the centre response, if it is also there at a nearby x.
  [[nodiscard]] Tie lasting_tie() const { return lasting_tie_; }
  /// Whether the response is a vertex of a polyhedron, since nothing is curved at the centre.
  [[nodiscard]] bool linear() const { return linear_; }
  /// Whether the follower is known to be a quadratic program.
  [[nodiscard]] bool quadratic() const {
    return structure().hessian_variation != HessianVariation::general &&
           structure().lower.constraints.linear;
  }
  /// Whether Y(x) was seen to move with x.
  [[nodiscard]] bool moves_constraints() const { return moves_constraints_; }
  /// The gravest tie of all exact responses so far.
  [[nodiscard]] Tie gravest_tie() const { return gravest_tie_; }

  [[nodiscard]] const Structure& structure() const { return problem_.structure(); }
  [[nodiscard]] std::int64_t solves() const { return solves_; }

 private:
  struct Worker {
    std::unique_ptr<Follower> follower;
    std::uint64_t stamp = 0;
  };
  void set_x(VectorIn x);
  Follower& follower(std::size_t worker);
  void run(std::span<Response* const> responses, Need need);
  void measure_objectives();
  void measure_constraints();
  void measure_ties();
  bool curves_nearby();
  /// `response` is the last that this thread solved for.
  Vector sizes_at_last(const Response& response);

  const Problem& problem_;
  LinearSolver linear_solver_;
  Monitor& monitor_;
  double followers_;
  double cost_;
  std::vector<Worker> workers_;
  std::unique_ptr<ThreadPool> pool_;

  Vector x_;
  std::uint64_t stamp_ = 0;  ///< Changes with x and with the smoothing.
  Precision precision_;
  WeightScaling weight_scaling_;
  bool common_hessian_ = false;
  bool met_empty_set_ = false;
  bool barrier_fails_ = false;  ///< By the last has_room.
  bool linear_ = false;
  bool moves_constraints_ = false;
  bool corners_tie_ = false;  ///< One objective alone has several minimizers.
  Tie lasting_tie_ = Tie::none;
  Tie gravest_tie_ = Tie::none;
  double width_ = 0;
  double upper_width_ = 0;
  Response centre_;
  double energy_ = 0;  ///< A typical slack times a typical multiplier.
  Vector reach_;       ///< How far each lower variable moves for that much energy.
  Vector multiplier_scales_, usual_multipliers_, least_size_, upper_sizes_, smoothing_shifts_;

  std::int64_t solves_ = 0;
  double seconds_ = 0;  ///< Spent in them.
};

}  // namespace bmoll
