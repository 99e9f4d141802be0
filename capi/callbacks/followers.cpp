#include "capi/callbacks/followers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "core/problem/relay.hpp"
#include "core/support/error.hpp"
#include "core/support/limits.hpp"

namespace bmoll::capi {
namespace {

// Stand-ins for the callbacks of a function that is zero. Derivatives arrive zeroed.
template <std::size_t Count>
int32_t zero_values(int64_t, const double*, int64_t, const double*, uint64_t, double* out, void*) {
  std::fill_n(out, Count, 0.0);
  return BMOLL_OK;
}
int32_t zero_gradients(int64_t, const double*, int64_t, const double*, uint64_t, double*, double*,
                       void*) {
  return BMOLL_OK;
}

template <std::size_t... Counts>
bmoll_values_fn zero_values_for(std::size_t count, std::index_sequence<Counts...> /*all*/) {
  return std::array{zero_values<Counts>...}.at(count);
}

void make_upper_zero(Definition& definition) {
  LevelDefinition& upper = definition.levels[BMOLL_UPPER];
  upper.objective_values = zero_values_for(
      upper.objectives.size(), std::make_index_sequence<limits::upper_objectives + 1>());
  definition.upper_gradients = zero_gradients;
}

/// Another problem's functions through an evaluator of the given kind.
template <class Adapter>
class Adapted final : public Problem {
 public:
  Adapted(std::shared_ptr<const Problem> inner, Structure structure, typename Adapter::Plan plan)
      : inner_(std::move(inner)), structure_(std::move(structure)), plan_(std::move(plan)) {}

  [[nodiscard]] const Structure& structure() const override { return structure_; }
  [[nodiscard]] std::unique_ptr<Evaluator> evaluator() const override {
    return std::make_unique<Adapter>(*inner_, plan_);
  }

 private:
  std::shared_ptr<const Problem> inner_;
  Structure structure_;
  typename Adapter::Plan plan_;
};

/// The shares are the follower's variables, if the leader's callbacks need them, and then its terms
/// in the leader's objectives.
class SharingEvaluator final : public Relay {
 public:
  struct Plan {
    Index variables;
    Vector signs;  ///< Of the terms; -1 where the leader's objective has the other sense.
  };
  SharingEvaluator(const Problem& problem, const Plan& plan)
      : Relay(problem.evaluator()), plan_(plan) {}

  void set_y(VectorIn y) override {
    y_ = y.head(plan_.variables);
    inner_->set_y(y);
  }
  void set_with_helpers(VectorOut x, VectorOut y) override {
    inner_->set_with_helpers(x, y);
    y_ = y.head(plan_.variables);
  }

  bool shares(VectorOut values) override {
    values.head(plan_.variables) = y_;
    auto terms = values.tail(plan_.signs.size());
    if (terms.size() > 0 && !inner_->upper_values(terms)) return false;
    terms.array() *= plan_.signs.array();
    return true;
  }

  bool share_pullback(VectorIn seed, VectorOut by_x, VectorOut by_y, VectorOut by_duals) override {
    for (VectorOut* part : {&by_x, &by_y, &by_duals}) part->setZero();
    by_y.head(plan_.variables) = seed.head(plan_.variables);
    Vector own_x(by_x.size());
    Vector own_y(by_y.size());
    Vector own_duals(by_duals.size());
    for (Index k = 0; k < plan_.signs.size(); ++k) {
      const double factor = plan_.signs[k] * seed[plan_.variables + k];
      if (factor == 0) continue;
      if (!inner_->upper_gradient(k, own_x, own_y) ||
          (own_duals.size() > 0 && !inner_->upper_multiplier_gradient(k, own_duals))) {
        return false;
      }
      by_x += factor * own_x;
      by_y += factor * own_y;
      by_duals += factor * own_duals;
    }
    return true;
  }

 private:
  const Plan& plan_;
  Vector y_;
};

/// The leader's own objectives, plus the totals of the followers' terms.
class LeadingEvaluator final : public Relay {
 public:
  struct Plan {
    Index variables;  ///< Of y among the totals: all or none.
    bool of_x_alone;  ///< Its own objectives are, so they are taken once for all the followers.
  };
  LeadingEvaluator(const Problem& problem, const Plan& plan)
      : Relay(problem.evaluator()),
        plan_(plan),
        structure_(problem.structure()),
        values_(structure_.upper.objective_count()),
        by_x_(values_.size()),
        by_y_(structure_.lower.size()) {}

  void set_x(VectorIn x) override {
    if (x_.size() > 0 && x_ == x) return;
    x_ = x;
    has_values_ = false;
    for (Vector& gradient : by_x_) gradient.resize(0);
    inner_->set_x(x);
    if (plan_.variables == 0) inner_->set_y(structure_.lower.start);
  }
  void set_y(VectorIn totals) override {
    terms_ = totals.tail(values_.size());
    if (plan_.variables > 0) inner_->set_y(totals.head(plan_.variables));
  }

  bool upper_values(VectorOut values) override {
    has_values_ = (has_values_ && plan_.of_x_alone) || inner_->upper_values(values_);
    values = values_ + terms_;
    return has_values_;
  }

  bool upper_gradient(Index objective, VectorOut by_x, VectorOut by_totals) override {
    if (by_x_[objective].size() == 0 || !plan_.of_x_alone) {
      if (!inner_->upper_gradient(objective, by_x, by_y_)) return false;
      by_x_[objective] = by_x;
    }
    by_x = by_x_[objective];
    by_totals = Vector::Unit(by_totals.size(), plan_.variables + objective);
    if (!plan_.of_x_alone) by_totals.head(plan_.variables) = by_y_;
    return true;
  }

 private:
  const Plan& plan_;
  const Structure& structure_;
  Vector x_, terms_, values_;
  std::vector<Vector> by_x_;
  Vector by_y_;
  bool has_values_ = false;
};

/// Makes the leader's lower level all the followers' variables, with nothing to minimize.
void gather_variables(Definition& leader, std::vector<AddedFollower>& added) {
  LevelDefinition& whole = leader.levels[BMOLL_LOWER];
  LevelDefinition& upper = leader.levels[BMOLL_UPPER];
  if (!whole.blocks.empty() || !whole.objectives.empty()) {
    throw InputError(
        "a problem with followers has no lower level of its own; add that as a follower");
  }
  for (AddedFollower& one : added) {
    const Structure& own = one.follower.problem->structure();
    require_follower(leader, own);
    for (VariableBlock block : own.lower.blocks) {
      block.name.insert(0, one.follower.name + ".");
      whole.blocks.push_back(std::move(block));
    }
    for (Index j = 0; j < own.lower.declared_size(); ++j) {
      one.follower.places.push_back(std::ssize(whole.start));
      whole.min.push_back(own.lower.min[j]);
      whole.max.push_back(own.lower.max[j]);
      whole.start.push_back(std::clamp(own.lower.start[j], own.lower.min[j], own.lower.max[j]));
    }
    for (Index j = 0; j < own.upper.size(); ++j) {
      upper.min[j] = std::max(upper.min[j], own.upper.min[j]);
      upper.max[j] = std::min(upper.max[j], own.upper.max[j]);
      if (upper.min[j] <= upper.max[j]) continue;
      throw InputError(fmt::format("with the bounds of follower {}, no value is left for {}",
                                   one.follower.name, own.upper.variable_name(j)));
    }
  }
  // A polynomial is also asked at totals that no response gives.
  if (leader.upper_degree <= 2) {
    std::ranges::fill(whole.min, -infinity);
    std::ranges::fill(whole.max, infinity);
  }
  whole.objectives.resize(1);
  whole.objective_values = zero_values<1>;
  leader.lower_gradients = zero_values<0>;
  leader.hessian.pattern.kind = Pattern::Kind::sparse;
}

/// The leader's coupling constraints, and then those of each follower.
Constraints gather_coupling(Followers& followers) {
  Constraints all{followers.leader->structure().coupling.equality, false, {}, {}};
  followers.rows.resize(all.size());
  std::iota(followers.rows.begin(), followers.rows.end(), 0);
  const Index shared = all.size();
  std::vector<std::string> names;
  for (FollowerProblem& follower : followers.all) {
    const Constraints& own = follower.problem->structure().coupling;
    for (Index row = 0; row < own.size(); ++row) {
      follower.rows.push_back(all.size());
      all.equality.push_back(own.equality[row]);
      names.push_back(own.label(row) + " of follower " + follower.name);
    }
  }
  all.name = [leader = followers.leader, names, shared](Index row) {
    return row < shared ? leader->structure().coupling.label(row) : names[row - shared];
  };
  return all;
}

}  // namespace

bool complete_follower(const Definition& leader, Definition& follower) {
  const LevelDefinition& given = leader.levels[BMOLL_UPPER];
  LevelDefinition& own = follower.levels[BMOLL_UPPER];
  if (own.blocks.empty()) {
    std::tie(own.blocks, own.min, own.max, own.start) =
        std::tie(given.blocks, given.min, given.max, given.start);
  }
  if (own.objectives.empty()) own.objectives = given.objectives;
  if (own.objective_values != nullptr) return true;
  make_upper_zero(follower);
  return false;
}

void require_follower(const Definition& leader, const Structure& follower) {
  const LevelDefinition& upper = leader.levels[BMOLL_UPPER];
  if (follower.followers) throw InputError("a follower cannot have followers of its own");
  if (follower.upper.size() != std::ssize(upper.start) ||
      follower.upper.objective_count() != std::ssize(upper.objectives)) {
    throw InputError(fmt::format(
        "the leader has {} upper variables and {} objectives, but the follower has {} and {}",
        upper.start.size(), upper.objectives.size(), follower.upper.size(),
        follower.upper.objective_count()));
  }
  if (follower.upper.constraints.size() > 0 || follower.own_projection) {
    throw InputError("the follower has upper constraints in x alone; give those to the leader");
  }
}

std::shared_ptr<const Problem> build_with_followers(Definition definition) {
  std::vector<AddedFollower> added = std::exchange(definition.followers, {});
  if (definition.levels[BMOLL_UPPER].objective_values == nullptr) {
    make_upper_zero(definition);
    definition.upper_degree = 0;
  }
  gather_variables(definition, added);
  const int degree = definition.upper_degree;
  const std::shared_ptr<const Problem> own = build_problem(std::move(definition));
  Structure leader = own->structure();
  const Index objectives = leader.upper.objective_count();
  const Index seen = degree > 0 || leader.coupling.size() > 0 ? leader.lower.size() : 0;
  const Index totals = seen + objectives;
  leader.lower = {{{"the followers' total", totals}},
                  Vector::Constant(totals, -infinity),
                  Vector::Constant(totals, infinity),
                  Vector::Zero(totals),
                  {},
                  {}};
  leader.coupling.jacobian.conservativeResize(leader.coupling.size(), leader.upper.size() + totals);
  leader.coupling.jacobian.makeCompressed();

  Followers followers{nullptr, std::max(degree, 1), leader.coupling.linear ? 1 : 3, {}, {}};
  for (auto& [follower, has_terms] : added) {
    const Structure& structure = follower.problem->structure();
    SharingEvaluator::Plan plan{seen > 0 ? std::ssize(follower.places) : 0, {}};
    if (seen > 0) follower.totals = follower.places;
    if (has_terms) plan.signs = signs(structure.upper).cwiseProduct(signs(leader.upper));
    for (Index k = 0; k < plan.signs.size(); ++k) follower.totals.push_back(seen + k);
    follower.degree = !has_terms ? 1 : structure.quadratic_upper ? 2 : 3;
    leader.kinked_upper = leader.kinked_upper || structure.kinked_upper;
    follower.problem =
        std::make_shared<Adapted<SharingEvaluator>>(follower.problem, structure, std::move(plan));
    followers.all.push_back(std::move(follower));
  }
  followers.leader = std::make_shared<Adapted<LeadingEvaluator>>(
      own, std::move(leader), LeadingEvaluator::Plan{seen, degree == 0});
  Constraints coupling = gather_coupling(followers);
  return join(std::move(followers), own->structure().lower.blocks, std::move(coupling));
}

}  // namespace bmoll::capi
