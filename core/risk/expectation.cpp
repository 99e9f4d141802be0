#include "core/risk/expectation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/risk/response_path.hpp"
#include "core/risk/weights.hpp"
#include "core/support/slabs.hpp"

namespace bmoll {
namespace {

/// While x moves, a rule of so many nodes may have so many times the error. What that costs in
/// value is about the error's square, and the score refines the rule to the end.
constexpr std::size_t ample_nodes = 4000;
constexpr double ample_leeway = 100;
constexpr Index first_path_points = 17;
/// A piece of its own costs two dozen solves, and among many kinks each is slight. So more breaks
/// than a few are left to the adaptive rule, unless their number times Phi::cost is small.
constexpr double few_breaks = 50;
constexpr double cheap_breaks = 1e4;
constexpr double traced_tolerance = 1e-8;

/// With two objectives and a small follower, even kinks can be resolved to many digits.
bool has_cheap_nodes(const Phi& phi) {
  return phi.structure().lower.objective_count() == 2 && phi.cost() <= 200;
}

}  // namespace

Expectation::Expectation(Phi& phi, const Options& options,
                         std::unique_ptr<const Statistic> statistic)
    : FollowerMeasure(phi),
      options_(options),
      statistic_(std::move(statistic)),
      rule_(Rule::create(phi, options, *statistic_, partition_)) {}

void Expectation::smooth(double width) {
  // A barrier would only blur exact regions into each other.
  FollowerMeasure::smooth(may_jump_ || !rule_->exact() ? width : 0);
  width_ = width;
  widths_.clear();
}

double Expectation::magnitude(Index objective) const {
  double sum = 0;
  for (const Response* node : rule_->nodes) sum += node->magnitudes[objective];
  return sum / static_cast<double>(rule_->nodes.size());
}

Vector Expectation::atom_widths(Index objective) const {
  if (!statistic_->is_tail()) return {};
  const Vector values = rule_->atom_values(values_of(rule_->nodes, objective));
  const double size = values.maxCoeff() - values.minCoeff() + 0.1 * magnitude(objective);
  return rule_->atom_widths(values).array() + width_ * size;
}

Statistic::Value Expectation::mean(Index objective, const Vector& widths) const {
  const Vector values = values_of(rule_->nodes, objective);
  if (!statistic_->is_tail()) return statistic_->of(values, rule_->masses, widths);
  Statistic::Value tail = statistic_->of(rule_->atom_values(values), rule_->atom_masses(), widths);
  tail.shares = rule_->node_shares(tail.shares);
  return tail;
}

void Expectation::gradient(const Vector& x, Index objective, const Statistic::Value& value,
                           VectorOut sum) const {
  const auto gradient_of = [&](Index i) { return rule_->nodes[i]->by_x.col(objective); };
  weighted_sum(value.shares, gradient_of, sum);
  rule_->add_mass_gradient(x, value.by_masses, sum);
}

void Expectation::respond(const Vector& x, Need need) {
  if (!rule_->follow(x)) {
    rule_ = Rule::create_general(phi_, options_, *statistic_, partition_);
    smooth(width_);
  }
  phi_.evaluate(x, rule_->nodes, need);
}

bool Expectation::split_at_breaks(const Vector& x) {
  if (!phi_.kinked()) return true;
  std::deque<Response> first;
  std::vector<Response*> points;
  const Matrix positions = spread_weights(2, first_path_points);
  for (const auto& position : positions.colwise()) {
    points.push_back(
        &first.emplace_back(phi_.weight_scaling().weights_at(position), phi_.centre()));
  }
  phi_.evaluate(x, points, Need::minimizer);
  ResponsePath path(phi_, x, points, Need::minimizer);
  const std::optional<std::vector<double>> breaks =
      path.trace(std::max(few_breaks, cheap_breaks / phi_.cost()));
  if (breaks)
    rule_ = Rule::create_general(phi_, options_, *statistic_, {true, *breaks, path.points});
  return breaks.has_value();
}

void Expectation::evaluate(const Vector& x, Pieces& pieces) {
  respond(x, Need::all_gradients);
  pieces.resize(x.size(), objective_count());
  for (Index k = 0; k < objective_count(); ++k) {
    if (static_cast<Index>(widths_.size()) == k) widths_.push_back(atom_widths(k));
    // Nodes that come and go share one width.
    if (rule_->exact() && widths_[k].size() > 0)
      widths_[k].setConstant(rule_->masses.size(), double{widths_[k][0]});
    const Statistic::Value own = mean(k, widths_[k]);
    pieces.values[k] = own.value;
    gradient(x, k, own, pieces.gradients.col(k));
    pieces.magnitudes[k] = magnitude(k);
    pieces.functions[k] = k;
  }
}

bool Expectation::refine(const Vector& x, double tolerance, Need need, Purpose purpose) {
  Integrand integrand{*statistic_, Vector(objective_count()), Vector(objective_count())};
  double previous = infinity;
  for (bool changed = false;; changed = true) {
    respond(x, need);
    double strictness = 1;
    for (Index k = 0; k < objective_count(); ++k) {
      const Statistic::Value own = mean(k, atom_widths(k));
      const Vector values = values_of(rule_->nodes, k);
      const double spread = values.maxCoeff() - values.minCoeff();
      const double deviation =
          rule_->masses.cwiseAbs().dot((values.array() - own.value).abs().matrix()) /
          rule_->masses.lpNorm<1>();
      integrand.thresholds[k] = own.threshold;
      integrand.scales[k] = std::abs(own.value) + 0.1 * deviation +
                            std::clamp(0.01 * spread, 1e-8 * magnitude(k), 1e-4 * magnitude(k)) +
                            1e-300;
      // A response on its bounds may make phi zero but for rounding.
      if (phi_.kinked()) integrand.scales[k] += 1e-7 * phi_.upper_sizes()[k];
      // A large constant in the objective must not excuse an error that would move x.
      // Nor must a shift in y, which swells the terms, where kinks are cheap to resolve.
      const bool on_a_line = phi_.kinked() && has_cheap_nodes(phi_);
      const double terms =
          on_a_line ? 2 * spread + 1e-6 * magnitude(k) : 10 * (spread + magnitude(k));
      strictness = std::min(strictness, 1e-6 + terms / integrand.scales[k]);
    }
    error_ = rule_->estimate_error(x, integrand);
    error_scale_ = integrand.scales[0];
    const bool at_noise =
        error_ <= tolerance * std::min(30 * strictness, 1.0) && error_ > 0.7 * previous;
    double leeway = 1;
    if (purpose == Purpose::moving_x) {
      leeway = rule_->nodes.size() >= ample_nodes ? 2 * ample_leeway
                                                  : std::min(rule_->leeway(x.size()), ample_leeway);
    }
    // Once at work, it leaves a margin for x to move in.
    if (error_ <= (changed ? 0.5 : 0.9) * leeway * tolerance * strictness || at_noise)
      return changed;
    previous = error_;
    if (!rule_->refine()) {
      std::unique_ptr<Rule> successor = rule_->successor(error_);
      if (!successor) return changed;
      rule_ = std::move(successor);
    }
    widths_.clear();
  }
}

bool Expectation::survey(const Vector& x, double tolerance) {
  const auto means = [&] {
    Vector values(objective_count());
    for (Index k = 0; k < values.size(); ++k) values[k] = mean(k, atom_widths(k)).value;
    return values;
  };
  const Vector coarse = means();
  const double coarse_error = error_;
  std::unique_ptr<Rule> before =
      std::exchange(rule_, Rule::create_general(phi_, options_, *statistic_, {.fine = true}));
  std::vector<Vector> widths = std::exchange(widths_, {});
  refine(x, tolerance, Need::values, Purpose::moving_x);
  Vector allowed = coarse.cwiseAbs();
  allowed[0] = error_scale_;
  allowed *= coarse_error + error_ + tolerance;
  if (((means() - coarse).array().abs() > allowed.array()).any()) return true;
  fine_rule_ = std::exchange(rule_, std::move(before));
  widths_ = std::move(widths);
  error_ = coarse_error;
  return false;
}

Change Expectation::review(Vector& x, double tolerance) {
  if (refine(x, tolerance, Need::all_gradients, Purpose::moving_x)) return Change::pieces;
  const bool due = rule_->is_coarse() && !fine_rule_ && tolerance <= options_.tolerance;
  return due && survey(x, tolerance) ? Change::pieces : Change::none;
}

Score Expectation::score(const Vector& x, const Scoring& scoring) {
  smooth(0);
  double tolerance = scoring.tolerance;
  const bool with_gradients = scoring.with_gradients;
  // A gradient converges more slowly than the value by which the rule is judged. At a kink it
  // jumps, and its error is about the square root of the value's; only small problems can mend
  // that.
  const Index objectives = phi_.structure().lower.objective_count();
  const bool small = has_cheap_nodes(phi_);
  if (with_gradients && (small || (!kinked() && objectives <= 4))) {
    tolerance = std::max(tolerance * (phi_.kinked() ? tolerance : 0.01), 1e-12);
  }
  const bool continuous = objectives > 1 && !options_.weights && options_.scenarios.empty();
  const bool traced = scoring.thorough && continuous && objectives == 2 && phi_.quadratic() &&
                      !rule_->exact() && split_at_breaks(x);
  if (scoring.thorough && rule_->is_coarse()) {
    rule_ = fine_rule_ ? std::move(fine_rule_)
                       : Rule::create_general(phi_, options_, *statistic_, {.fine = true});
  }
  // Between the breaks phi is smooth, so more digits come cheap.
  if (traced && phi_.kinked()) tolerance = std::min(tolerance, traced_tolerance);
  refine(x, tolerance, with_gradients ? Need::all_gradients : Need::values, Purpose::score);
  Score score;
  score.error = error_;
  score.is_mean = continuous;
  score.exact =
      !options_.scenarios.empty() || rule_->exact() || (traced && phi_.structure().quadratic_upper);
  score.jumps = rule_->sees_jump();
  score.values.resize(objective_count());
  if (with_gradients) score.gradients.resize(x.size(), objective_count());
  for (Index k = 0; k < objective_count(); ++k) {
    const Statistic::Value own = mean(k, atom_widths(k));
    score.values[k] = own.value;
    if (with_gradients) gradient(x, k, own, score.gradients.col(k));
  }
  score.responses = rule_->nodes;
  score.masses = rule_->masses;
  return score;
}

}  // namespace bmoll
