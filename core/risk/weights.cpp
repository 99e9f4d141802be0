#include "core/risk/weights.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/random/sobol.hpp>
#include <numeric>

#include "core/support/error.hpp"
#include "core/support/random.hpp"

namespace bmoll {
namespace {

/// How many weights are multiples of 1 / resolution.
double lattice_size(Index objectives, Index resolution) {
  double size = 1;
  for (Index k = 1; k < objectives; ++k) {
    size = size * static_cast<double>(resolution + k) / static_cast<double>(k);
  }
  return std::round(size);
}

double gamma_quantile(double shape, double probability) {
  if (shape == 1) return -std::log1p(-probability);
  return std::max(boost::math::gamma_p_inv(shape, probability), 1e-300);
}

}  // namespace

std::vector<Eigen::VectorXi> compositions(Index parts, int total) {
  std::vector<Eigen::VectorXi> all;
  Eigen::VectorXi current = Eigen::VectorXi::Zero(parts);
  current[parts - 1] = total;
  for (;;) {
    all.push_back(current);
    Index last = parts - 1;
    while (last > 0 && current[last] == 0) --last;
    if (last == 0) return all;
    const int rest = current[last] - 1;
    current[last] = 0;
    ++current[last - 1];
    current[parts - 1] = rest;
  }
}

Matrix spread_weights(Index objectives, Index count) {
  if (objectives == 1 || count == 1) {
    return Matrix::Constant(objectives, count, 1 / static_cast<double>(objectives));
  }
  // In many dimensions a lattice lies on the boundary, so half of the room is left for the inside.
  const Index room = objectives <= 4 ? count : std::max(count / 2, std::min(count, objectives));
  Index resolution = 0;
  while (lattice_size(objectives, resolution + 1) <= static_cast<double>(room)) ++resolution;
  Matrix weights(objectives, count);
  Index filled = 0;
  if (resolution > 0) {
    for (const Eigen::VectorXi& point : compositions(objectives, static_cast<int>(resolution))) {
      weights.col(filled++) = point.cast<double>() / static_cast<double>(resolution);
    }
  }
  if (filled < count) {
    weights.rightCols(count - filled) =
        quasi_random_weights(Vector::Ones(objectives), count - filled, 0);
  }
  return weights;
}

std::vector<Vector> weight_starts(Index objectives, Index count) {
  std::vector<Vector> positions{spread_weights(objectives, 1)};
  const Matrix spread = spread_weights(objectives, count);
  for (const auto& position : spread.colwise()) {
    if (!position.isApprox(positions.front())) positions.emplace_back(position);
  }
  return positions;
}

Matrix quasi_random_points(Index dimensions, Index count, std::uint64_t key) {
  boost::random::sobol sequence(dimensions);
  Random random(key);
  std::vector<std::uint64_t> shifts(dimensions);
  for (std::uint64_t& shift : shifts) shift = random.bits();
  Matrix points(dimensions, count);
  for (Index k = 0; k < count; ++k) {
    for (Index j = 0; j < dimensions; ++j) {
      // Boost leaves out the sequence's first point, which its balance needs.
      const std::uint64_t bits = (k == 0 ? 0 : sequence()) ^ shifts[j];
      points(j, k) = (static_cast<double>(bits >> 12U) + 0.5) * 0x1p-52;
    }
  }
  return points;
}

Matrix quasi_random_weights(const Vector& concentrations, Index count, std::uint64_t key) {
  Matrix weights = quasi_random_points(concentrations.size(), count, key);
  for (auto column : weights.colwise()) {
    for (Index j = 0; j < column.size(); ++j)
      column[j] = gamma_quantile(concentrations[j], column[j]);
    column /= column.sum();
  }
  return weights;
}

Vector concentrations(const Options& options, Index objectives) {
  if (options.dirichlet.empty()) return Vector::Ones(objectives);
  return Eigen::Map<const Vector>(options.dirichlet.data(), objectives);
}

WeightSample discrete_beliefs(const Options& options, Index objectives, Index count) {
  if (objectives == 1) return {Matrix::Ones(1, 1), Vector::Ones(1)};
  if (!options.scenarios.empty()) {
    count = static_cast<Index>(options.scenarios.size());
    WeightSample sample{Matrix(objectives, count), Vector(count)};
    for (Index k = 0; k < count; ++k) {
      const Scenario& scenario = options.scenarios[k];
      sample.weights.col(k) = Eigen::Map<const Vector>(scenario.weights.data(), objectives);
      sample.masses[k] = scenario.probability;
    }
    return sample;
  }
  const Vector shape = concentrations(options, objectives);
  return {
      shape.isOnes(0) ? spread_weights(objectives, count) : quasi_random_weights(shape, count, 0),
      Vector::Constant(count, 1 / static_cast<double>(count))};
}

Index atom_at(const Vector& masses, double share) {
  Index atom = 0;
  while (atom + 1 < masses.size() && (share -= masses[atom]) >= 0) ++atom;
  return atom;
}

Matrix stratified_weights(const Options& options, Index objectives, Index count,
                          std::uint64_t key) {
  const Vector shape = concentrations(options, objectives);
  const bool listed = objectives == 1 || !options.scenarios.empty();
  if (!listed && (objectives > 2 || !shape.isOnes(0))) {
    const Matrix drawn = quasi_random_weights(shape, count, key);
    std::vector<Index> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](Index k) { return drawn(0, k); });
    return drawn(Eigen::seqN(0, objectives), order);
  }
  const WeightSample list = listed ? discrete_beliefs(options, objectives, 1) : WeightSample();
  Random random(key);
  Matrix weights(objectives, count);
  for (Index k = 0; k < count; ++k) {
    const double share = (static_cast<double>(k) + random.uniform()) / static_cast<double>(count);
    if (listed) {
      weights.col(k) = list.weights.col(atom_at(list.masses, share));
    } else {
      weights.col(k) << share, 1 - share;
    }
  }
  return weights;
}

void check_beliefs(const Options& options, Index objectives, std::string_view whose) {
  const auto check_size = [&](std::size_t size, std::string_view what) {
    if (static_cast<Index>(size) == objectives) return;
    throw InputError(fmt::format("{} has {} numbers, but {} has {} objective{}", what, size, whose,
                                 objectives, objectives == 1 ? "" : "s"));
  };
  if (!options.dirichlet.empty()) check_size(options.dirichlet.size(), "the option dirichlet");
  for (const Scenario& scenario : options.scenarios) {
    check_size(scenario.weights.size(), "a vector of weights in the option scenarios");
  }
  if (!options.scenarios.empty() && (!options.dirichlet.empty() || options.weights)) {
    throw InputError(
        fmt::format("the options scenarios and {} both choose the weights; give only one of them",
                    options.weights ? "weights" : "dirichlet"));
  }
}

}  // namespace bmoll
