#include "core/stochastic/nodes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/linalg/simplex.hpp"
#include "core/risk/rules/gauss.hpp"

namespace bmoll {
namespace {

/// Some of a sample's weights, to be replaced by their mean.
struct Group {
  Group(const WeightSample& sample, std::vector<Index> members_in)
      : members(std::move(members_in)) {
    mean = variances = Vector::Zero(sample.weights.rows());
    for (const Index i : members) mass += sample.masses[i];
    if (mass == 0) return;
    for (const Index i : members) mean += sample.masses[i] / mass * sample.weights.col(i);
    for (const Index i : members) {
      variances += sample.masses[i] / mass * (sample.weights.col(i) - mean).cwiseAbs2();
    }
  }

  std::vector<Index> members;
  double mass = 0;
  Vector mean, variances;
};

/// Splits the coarsest group at its mean until there are `count` groups.
std::vector<Group> split(const WeightSample& sample, Index count, bool for_tail) {
  std::vector<Index> all(sample.masses.size());
  std::iota(all.begin(), all.end(), 0);
  std::vector<Group> groups{Group(sample, all)};
  const auto coarseness = [&](const Group& group) {
    const double from_corner = for_tail ? 1.002 - group.mean.maxCoeff() : 1;
    return group.mass * std::sqrt(group.variances.sum()) / from_corner;
  };
  while (static_cast<Index>(groups.size()) < count) {
    Group& coarsest = *std::ranges::max_element(groups, {}, coarseness);
    Index axis = 0;
    if (coarsest.variances.maxCoeff(&axis) < 1e-20) break;
    std::vector<Index> below;
    std::vector<Index> above;
    for (const Index i : coarsest.members) {
      (sample.weights(axis, i) < coarsest.mean[axis] ? below : above).push_back(i);
    }
    coarsest = Group(sample, below);
    groups.emplace_back(sample, above);
  }
  return groups;
}

/// The groups' means, spread out so that they vary as much as the sample does.
WeightSample summarize(const std::vector<Group>& groups) {
  const auto count = static_cast<Index>(groups.size());
  WeightSample summary{Matrix(groups[0].mean.size(), count), Vector(count)};
  double within = 0;
  for (Index k = 0; k < count; ++k) {
    summary.weights.col(k) = groups[k].mean;
    summary.masses[k] = groups[k].mass;
    within += groups[k].mass * groups[k].variances.sum();
  }
  const Vector mean = summary.weights.lazyProduct(summary.masses);
  const double between =
      (summary.weights.colwise() - mean).colwise().squaredNorm() * summary.masses;
  const double stretch = between > 0 ? std::sqrt(1 + within / between) : 1;
  for (auto weights : summary.weights.colwise()) {
    weights = project_on_simplex(mean + stretch * (weights - mean));
  }
  return summary;
}

WeightSample gauss_nodes(const Vector& shape, Index count) {
  const Axis axis = BetaRules().axis(shape[0], shape[1], Interval(), count);
  WeightSample sample{Matrix(2, count), axis.masses};
  sample.weights << axis.nodes.transpose(), 1 - axis.nodes.transpose().array();
  return sample;
}

}  // namespace

Nodes choose_nodes(const Options& options, Index objectives, Index count, bool for_tail) {
  if (objectives == 2 && !for_tail && !options.weights && options.scenarios.empty()) {
    return {gauss_nodes(concentrations(options, objectives), count), {}};
  }
  const Index plenty = options.weights.value_or(8192);
  const bool continuous = !options.weights && options.scenarios.empty();
  // A lattice would put too much of the mass on the simplex's faces.
  Nodes nodes{
      continuous && objectives > 2
          ? WeightSample{quasi_random_weights(concentrations(options, objectives), plenty, 0),
                         Vector::Constant(plenty, 1 / static_cast<double>(plenty))}
          : discrete_beliefs(options, objectives, plenty),
      {}};
  if (nodes.sample.masses.size() <= 2 * count) return nodes;
  nodes.sample = summarize(split(nodes.sample, count, for_tail));
  const Matrix& weights = nodes.sample.weights;
  for (Index k = 0; k < weights.cols(); ++k) {
    Vector distances = (weights.colwise() - weights.col(k)).colwise().squaredNorm();
    distances[k] = infinity;
    distances.minCoeff(&nodes.neighbours.emplace_back());
  }
  return nodes;
}

Vector Territory::project(const Vector& point) const {
  return least + span * project_on_simplex((point - least) / span);
}

// Rounding down the entries of (total + objectives - 1) * w leaves a sum of at least `total`.
std::vector<Territory> cover_simplex(Index objectives, Index count) {
  int total = 1;
  while (static_cast<Index>(compositions(objectives, total + 1).size()) <= count) ++total;
  const auto divisions = static_cast<double>(total + objectives - 1);
  std::vector<Territory> territories;
  for (const Eigen::VectorXi& corner : compositions(objectives, total)) {
    territories.push_back({corner.cast<double>() / divisions, 1 - total / divisions});
  }
  return territories;
}

}  // namespace bmoll
