#include "core/stochastic/sampled_risk.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/stochastic/history.hpp"
#include "core/support/error.hpp"

namespace bmoll {
namespace {

/// The curvature of each lower objective at the source's point.
Vector sample_curvatures(ModelFollower& follower, std::uint64_t key) {
  const Level& lower = follower.structure().lower;
  const Vector no_multipliers = Vector::Zero(lower.constraints.size());
  Vector sizes = Vector::Zero(lower.objective_count());
  Matrix sample;
  for (Index j = 0; j < sizes.size(); ++j) {
    for (int draw = 0; draw < 4; ++draw) {
      follower.source().set_sample(sample_key(key, draw));
      if (!follower.sample_hessian(Vector::Unit(sizes.size(), j), no_multipliers, sample)) continue;
      sizes[j] += follower.layout().diagonal(sample).norm();
    }
  }
  return sizes;
}

double hessian_entries(ModelFollower& follower) {
  const auto size = static_cast<double>(follower.structure().lower.size());
  const HessianLayout& layout = follower.layout();
  return layout.dense() ? size * size : static_cast<double>(layout.pattern().nonZeros());
}

}  // namespace

Survey::Survey(ModelFollower& follower_in, Monitor& monitor_in, const Vector& x, std::uint64_t key)
    : follower(follower_in), monitor(monitor_in), y(follower.structure().lower.start) {
  check_memory(1);
  follower.set_x(x);
  Tracker centre(follower, spread_weights(objectives(), 1), y);
  for (int round = 0; round < 30; ++round) {
    monitor.check();
    centre.update(mix(key, round), 0.2);
  }
  y = centre.response().y;
  follower.source().set_y(y);
  scaling = WeightScaling(objectives() > 1 ? sample_curvatures(follower, key) : Vector::Ones(1));
}

Index Survey::budget() const {
  const auto variables = static_cast<double>(y.size() + follower.structure().upper.size());
  const double affordable =
      std::clamp(1200 / (variables + hessian_entries(follower) / 20), 4.0, 16.0);
  // A front pays for them a few dozen times over.
  const bool front = follower.structure().upper.objective_count() > 1;
  return static_cast<Index>(front ? std::min(affordable, 8.0) : affordable) *
         std::min<Index>(std::max<Index>(objectives() - 1, 1), 3);
}

void Survey::check_memory(Index trackers) const {
  constexpr double most_gigabytes = 3;
  const Level& lower = follower.structure().lower;
  const auto vectors = static_cast<double>(lower.size() * (2 * lower.objective_count() + 14));
  const double each = 8 * (4 * hessian_entries(follower) + vectors);
  const double gigabytes = each * static_cast<double>(trackers + 1) / 1e9;
  if (gigabytes <= most_gigabytes) return;
  throw InputError(
      fmt::format("under noise this method would hold {:.1f} GB of averaged derivatives for {} "
                  "weights, and the "
                  "limit is {} GB; method=bsg holds none except under ra",
                  gigabytes, trackers, most_gigabytes));
}

SampledRisk::SampledRisk(const Survey& survey, Formulation formulation, const Options& options)
    : survey_(&survey), formulation_(survey.objectives() == 1 ? Formulation::rn : formulation) {
  if (formulation_ == Formulation::ra) {
    lay_out_climbers();
  } else {
    statistic_ = Statistic::create(formulation_, options);
    lay_out_nodes(options);
  }
}

SampledRisk::SampledRisk(const Survey& survey, const Vector& position)
    : survey_(&survey), formulation_(Formulation::opt) {
  add({position, 0}, 0);
}

void SampledRisk::add(const Territory& territory, Index objective) {
  const Vector position = territory.centre();
  // A climber must be able to set off again when its maximizer moves, so its stride stays fairly
  // long.
  members_.push_back({Tracker(survey_->follower, survey_->scaling.weights_at(position), survey_->y),
                      position, territory, objective,
                      StepSize(Vector::Constant(position.size(), territory.span), true, 0.02)});
}

void SampledRisk::lay_out_nodes(const Options& options) {
  const Index count = survey_->budget() * (statistic_->is_tail() ? 2 : 1);
  nodes_ = choose_nodes(options, survey_->objectives(), count, statistic_->is_tail());
  survey_->check_memory(nodes_.sample.masses.size());
  for (const auto& weights : nodes_.sample.weights.colwise()) {
    add({survey_->scaling.position_of(weights), 0}, 0);
  }
}

// Left free, all climbers would gather on the maximizer of the moment and miss one that rises
// later.
void SampledRisk::lay_out_climbers() {
  const Index count = survey_->objectives();
  const Index objectives = survey_->follower.structure().upper.objective_count();
  std::vector<Territory> territories = cover_simplex(count, survey_->budget() - count);
  for (Index j = 0; j < count; ++j) territories.push_back({Vector::Unit(count, j), 0});
  survey_->check_memory(objectives * static_cast<Index>(territories.size()));
  for (Index k = 0; k < objectives; ++k) {
    for (const Territory& territory : territories) add(territory, k);
  }
}

void SampledRisk::warm_up(const Vector& x, std::uint64_t key) {
  Pieces pieces;
  for (int round = 0; round < 16; ++round) sample(x, mix(key, round), 0.2, pieces);
}

void SampledRisk::sample(const Vector& x, std::uint64_t key, double least_rate, Pieces& pieces) {
  survey_->follower.set_x(x);
  double fastest = 0;
  for (Member& member : members_) {
    if (x.size() + survey_->y.size() > 1000) survey_->monitor.check();
    // One key for all, so that a mini-batch shifts their values alike.
    member.tracker.update(key, least_rate);
    fastest = std::max(fastest, member.tracker.rate());
  }
  lag_ = 1 / fastest;
  if (nodes_.sample.masses.size() > 0) return average(pieces);
  gather(pieces);
}

const Response& SampledRisk::response(Index piece) const {
  return members_[formulation_ == Formulation::opt ? 0 : piece].tracker.response();
}

Vector SampledRisk::slope(const Member& member, Index objective) const {
  const Vector slope = survey_->scaling.slope(member.tracker.response(), objective);
  return slope.array() - slope.mean();
}

void SampledRisk::gather(Pieces& pieces) const {
  const bool joint = formulation_ == Formulation::opt;
  const Index n = response(0).by_x.rows();
  const Index extras = joint ? survey_->objectives() : 0;
  pieces.resize(n + extras, joint ? response(0).values.size() : std::ssize(members_));
  for (Index i = 0; i < pieces.values.size(); ++i) {
    const Index k = pieces.functions[i] = joint ? i : members_[i].objective;
    pieces.values[i] = response(i).values[k];
    pieces.magnitudes[i] = response(i).magnitudes[k];
    pieces.gradients.col(i).head(n) = response(i).by_x.col(k);
    if (joint) pieces.gradients.col(i).tail(extras) = slope(members_[0], k);
  }
}

void SampledRisk::average(Pieces& pieces) {
  Matrix values(members_.size(), response(0).values.size());
  for (Index i = 0; i < values.rows(); ++i) values.row(i) = response(i).values;
  if (ranks_.size() == 0) ranks_ = values;
  ranks_ += std::min(4 / lag_, 1.0) * (values - ranks_);
  pieces.resize(response(0).by_x.rows(), values.cols());
  pieces.gradients.setZero();
  for (Index k = 0; k < values.cols(); ++k) {
    const Vector shares = node_shares(ranks_.col(k));
    pieces.values[k] = shares.dot(values.col(k));
    pieces.magnitudes[k] = response(0).magnitudes[k];
    pieces.functions[k] = k;
    for (Index i = 0; i < shares.size(); ++i) {
      pieces.gradients.col(k) += shares[i] * response(i).by_x.col(k);
    }
  }
}

// A node stands for the weights around it, over which phi varies about as it does to the next node.
Vector SampledRisk::node_shares(const Vector& values) const {
  Vector widths = Vector::Zero(values.size());
  for (Index i = 0; i < std::ssize(nodes_.neighbours); ++i) {
    widths[i] = std::abs(values[i] - values[nodes_.neighbours[i]]) / 2;
  }
  return statistic_->of(values, nodes_.sample.masses, widths).shares;
}

void SampledRisk::climb() {
  for (Member& member : members_) {
    if (member.territory.span == 0) continue;
    const Vector downhill = -slope(member, member.objective);
    const Vector next = member.territory.project(
        member.position - member.step_size.plan(downhill).cwiseProduct(downhill));
    member.step_size.discount(downhill, next - member.position);
    member.step_size.record(next - member.position, 1 / member.tracker.rate());
    member.position = next;
    member.tracker.set_weights(survey_->scaling.weights_at(next));
  }
}

void SampledRisk::place(const Vector& position) {
  members_[0].tracker.set_weights(survey_->scaling.weights_at(position));
}

void SampledRisk::forget() {
  for (Member& member : members_) member.tracker.forget();
  ranks_.resize(0, 0);
}

}  // namespace bmoll
