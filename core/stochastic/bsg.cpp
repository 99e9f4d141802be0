// The bilevel stochastic gradient methods of Giovannelli, Kent and Vicente, Algorithms 1 to 4.
#include <fmt/format.h>

#include "core/linalg/simplex.hpp"
#include "core/stochastic/estimator.hpp"
#include "core/stochastic/history.hpp"
#include "core/stochastic/methods.hpp"
#include "core/stochastic/step_rule.hpp"
#include "core/upper/sqp/subproblem.hpp"

namespace bmoll {
namespace {

class Bsg final : public Minimizer {
 public:
  Bsg(const Run& run, Phi* truth)
      : run_(run),
        truth_(truth),
        n_(run.problem.structure().upper.size()),
        q_(run.moves_weights() ? run.problem.structure().lower.objective_count() : 0),
        budget_(run.options.max_iterations.value_or(500)),
        history_(run_, budget_),
        region_(Region::create(run.problem)),
        joint_(Region::create(run.problem, q_ > 0 ? Extras::weights(q_) : Extras())) {}

  Outcome minimize(const Scalarization& scalarization, const Vector& start,
                   std::uint64_t key) override {
    z_.setConstant(n_ + q_, 1 / static_cast<double>(std::max<Index>(q_, 1)));
    z_.head(start.size()) = start;
    scalarization_ = &scalarization;
    estimator_ = Estimator::create(run_, truth_);
    Outcome outcome;
    outcome.z = z_;
    outcome.message = fmt::format("took {} step{}", budget_, budget_ == 1 ? "" : "s");
    run_to_outcome(outcome, [&] { iterate(key, outcome); });
    if (outcome.status == Status::stalled) outcome.message += "; step_size may be too large";
    return outcome;
  }

 private:
  /// Leaves the last iterate in `outcome`, or the best so far if the run ends early.
  void iterate(std::uint64_t key, Outcome& outcome) {
    const Options& options = run_.options;
    const bool alone = run_.formulation == Formulation::opt;
    const double threshold = options.accuracy_threshold.value_or(alone ? 0.1 : 0.9);
    StepSizes sizes(options.step, options.step_size, 0.1);
    Horizon horizon(run_.problem.structure().upper, z_.head(n_));
    std::int64_t lower_steps = 1;
    double previous = infinity;
    Vector from = z_;
    history_.start(z_.head(n_));
    for (std::int64_t k = 0;; ++k) {
      visit_or_retreat(z_, from, [&](const Vector& z) {
        estimator_->estimate(z, lower_steps, mix(key, k), pieces_);
      });
      const double value = (*scalarization_)(pieces_.values);
      if (k == 0 || k == budget_ || value <= (*scalarization_)(outcome.values)) {
        outcome.z = z_;
        outcome.values = pieces_.values;
      }
      horizon.check(z_.head(n_), value, pieces_.magnitudes.maxCoeff());
      if (k > 0) history_.iterate(z_.head(n_));
      if (k == budget_) return;

      // The increasing-accuracy rule.
      if (std::abs(value - previous) < threshold && lower_steps < options.lower_max_iterations) {
        ++lower_steps;
      }
      previous = value;
      from = z_;
      if (sizes.searches()) {
        search(sizes);
      } else {
        propose(sizes.at(k));
        z_ = trial_;
      }
    }
  }

  void search(StepSizes& sizes) {
    pieces_.values = estimator_->measure(z_);
    const auto measure = [&] {
      try {
        return (*scalarization_)(estimator_->measure(trial_));
      } catch (const Failure&) {
        return infinity;
      }
    };
    const auto propose_step = [&](double size) { return propose(size); };
    if (sizes.search((*scalarization_)(pieces_.values), propose_step, measure)) z_ = trial_;
  }

  /// Step 3. Returns the decrease that the gradients promise.
  double propose(double size) {
    if ((scalarization_->weights.array() > 0).count() > 1) return propose_for_several(size);
    const Vector gradient = pieces_.gradients.lazyProduct(scalarization_->weights);
    trial_ = z_ - size * gradient;
    trial_.head(n_) = region_->project(trial_.head(n_));
    if (q_ > 0) trial_.tail(q_) = project_on_simplex(trial_.tail(q_));
    return gradient.dot(z_ - trial_);
  }

  /// The multi-gradient step. Its region leaves out the last weight, which the others determine.
  double propose_for_several(double size) {
    const Index free = std::max<Index>(q_ - 1, 0);
    Pieces scalarized;
    scalarization_->apply(pieces_, scalarized);
    Matrix& gradients = scalarized.gradients;
    if (q_ > 0) gradients.middleRows(n_, free).rowwise() -= gradients.row(n_ + free).eval();
    Vector metric = Vector::Constant(n_ + free, 1 / size);
    metric.tail(free) *= 2;
    const QuasiNewton model(metric);
    const Vector centre = z_.head(n_ + free);
    const Vector no_radii;
    joint_->centre_on(centre, model, no_radii);
    Step step;
    trial_ = z_;
    if (!solve_subproblem(*joint_, scalarized.values, gradients.topRows(n_ + free), Vector(), step))
      return 0;
    trial_.head(n_ + free) = step.point;
    if (q_ > 0) trial_[n_ + free] = std::max(1 - step.point.tail(free).sum(), 0.0);
    return step.decrease;
  }

  Run run_;
  Phi* truth_;
  Index n_;
  Index q_;  ///< The weights among the variables.
  std::int64_t budget_;
  History history_;
  std::unique_ptr<Region> region_, joint_;

  const Scalarization* scalarization_ = nullptr;
  std::unique_ptr<Estimator> estimator_;
  Vector z_, trial_;
  Pieces pieces_;  ///< At z_.
};

}  // namespace

std::unique_ptr<Minimizer> bsg_minimizer(const Run& run, Phi* truth) {
  return std::make_unique<Bsg>(run, truth);
}

}  // namespace bmoll
