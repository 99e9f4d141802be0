#include "core/risk/weight_search.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/risk/response_path.hpp"
#include "core/risk/weights.hpp"
#include "core/support/random.hpp"

namespace bmoll {
namespace {

/// The scan only has to rank its points.
constexpr double scan_accuracy = 1e-5;
/// From this Phi::cost on, a good start for each point is worth more than solving them all at once.
constexpr double continued_cost = 1000;

/// Up to so many objectives, a thorough search follows every edge of the simplex.
constexpr Index most_edged = 6;
/// The best so many points of a sample without neighbours are climbed from.
constexpr std::size_t climbed_samples = 6;

/// Small problems can afford a scan that is fine enough for narrow maximizers.
Index scan_size(Index objectives, double cost) {
  if (objectives == 2) return 1 + static_cast<Index>(std::clamp(512 / cost, 8.0, 256.0));
  const auto least = static_cast<double>(objectives == 3 ? 21 : 8 * objectives + 3);
  return static_cast<Index>(std::max(least, std::min(8000 / cost, 990.0)));
}

std::vector<std::vector<std::size_t>> nearest_neighbours(const Matrix& positions) {
  const auto count = static_cast<std::size_t>(positions.cols());
  const auto wanted = std::min<std::size_t>(count - 1, 2 * positions.rows());
  std::vector<std::vector<std::size_t>> all(count);
  std::vector<std::pair<double, std::size_t>> others(count);
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j < count; ++j) {
      others[j] = {j == i ? infinity : (positions.col(j) - positions.col(i)).squaredNorm(), j};
    }
    std::partial_sort(others.begin(), others.begin() + wanted, others.end());
    for (std::size_t k = 0; k < wanted; ++k) all[i].push_back(others[k].second);
  }
  return all;
}

}  // namespace

double WeightSearch::margin(const Response& response, Index objective, double tolerance) const {
  const double value = response.values[objective];
  const double apart = std::abs(scan_[scan_.size() / 2].values[objective] - value) +
                       std::abs(scan_[scan_.size() / 3].values[objective] - value);
  // A response on its bounds may make phi and all its terms vanish.
  const Vector& sizes = phi_.upper_sizes();
  const double size = objective < sizes.size() ? sizes[objective] : 0;
  const double terms = response.magnitudes[objective] + 10 * size;
  // Within a narrow smoothed kink, values are no better than its width.
  const double blur = phi_.width() < std::min(tolerance, 1e-6) ? phi_.width() * size : 0;
  return 0.01 * tolerance * (std::min(std::abs(value), apart) + 1e-3 * (terms + apart)) + blur +
         1e-14 * std::abs(value);
}

void WeightSearch::lay_out(VectorIn x) {
  const Index objectives = phi_.structure().lower.objective_count();
  const Matrix positions = spread_weights(objectives, scan_size(objectives, phi_.cost()));
  Response middle(phi_.centre().weights, phi_.centre());
  // Newton's method minimizes a quadratic in one step from any start.
  if (phi_.kinked() || phi_.structure().hessian_variation == HessianVariation::general) {
    phi_.evaluate(x, middle, Need::values);
  }
  for (const auto& position : positions.colwise()) scan_.emplace_back(weights_at(position), middle);
  if (objectives > 2) neighbours_ = nearest_neighbours(positions);
  if (objectives > 2 || phi_.cost() < continued_cost || phi_.kinked() ||
      phi_.structure().hessian_variation != HessianVariation::general) {
    return;
  }
  // Continuation from the middle outwards, with a secant predictor, saves most of Newton's steps.
  const double tolerance = phi_.tolerance();
  phi_.set_tolerance(std::max(tolerance, scan_accuracy));
  const Index half = std::ssize(scan_) / 2;
  for (Index k = 1; k <= half && half + k < std::ssize(scan_); ++k) {
    for (const Index side : {-1, 1}) {
      const Vector& last = scan_[half + side * (k - 1)].y;
      if (k > 1) scan_[half + side * k].y = 2 * last - scan_[half + side * (k - 2)].y;
    }
    phi_.evaluate(x, std::array{&scan_[half - k], &scan_[half + k]}, Need::weight_gradients);
  }
  phi_.set_tolerance(tolerance);
}

std::vector<Response*> WeightSearch::evaluate_scan(VectorIn x, Need need) {
  std::vector<Response*> points;
  for (Response& response : scan_) points.push_back(&response);
  const double tolerance = phi_.tolerance();
  phi_.set_tolerance(std::max(tolerance, scan_accuracy));
  phi_.evaluate(x, points, need);
  phi_.set_tolerance(tolerance);
  return points;
}

const std::deque<Response>& WeightSearch::scan(VectorIn x, const std::vector<Index>& functions,
                                               Need need) {
  if (scan_.empty()) lay_out(x);
  for (Response& response : scan_) response.watch(functions);
  evaluate_scan(x, need);
  return scan_;
}

std::vector<LocalMaximizer> WeightSearch::maximizers(VectorIn x, Index objective, bool thorough) {
  if (scan_.empty()) lay_out(x);
  const std::vector<Response*> points = evaluate_scan(x, Need::weight_gradients);
  const double tolerance = phi_.tolerance();
  phi_.set_tolerance(std::max(tolerance, scan_accuracy));
  std::vector<LocalMaximizer> climbed;
  const bool traced = thorough && phi_.width() == 0 && phi_.quadratic();
  if (neighbours_.empty()) {
    exact_ = search_edge(x, points, objective, traced, climbed) && traced;
  } else {
    exact_ = traced && phi_.linear() && search_vertices(x, objective, climbed);
    if (!exact_) add_candidates(points, neighbours_, objective, climbed);
    if (!exact_ && thorough && points[0]->weights.size() <= most_edged)
      search_edges(x, objective, climbed);
  }
  phi_.set_tolerance(tolerance);

  std::ranges::stable_sort(climbed, std::greater<>(),
                           [&](const LocalMaximizer& start) { return height(start); });
  climbed.resize(std::min<std::size_t>(climbed.size(), phi_.cost() < 100 ? 32 : 8));
  for (LocalMaximizer& maximizer : climbed) climb(x, maximizer, Need::weight_gradients);
  std::stable_sort(
      climbed.begin(), climbed.end(),
      [&](const LocalMaximizer& a, const LocalMaximizer& b) { return height(a) > height(b); });
  std::vector<LocalMaximizer> distinct;
  for (LocalMaximizer& maximizer : climbed) {
    const Vector position = position_of(maximizer.response);
    const auto same = [&](const LocalMaximizer& other) {
      return (position_of(other.response) - position).norm() < 1e-3 * maximizer.radius;
    };
    if (std::none_of(distinct.begin(), distinct.end(), same))
      distinct.push_back(std::move(maximizer));
  }
  return distinct;
}

bool WeightSearch::search_edge(VectorIn x, std::vector<Response*> points, Index objective,
                               bool traced, std::vector<LocalMaximizer>& starts) {
  ResponsePath path(phi_, x, std::move(points), Need::weight_gradients);
  const bool complete = !traced || phi_.linear() || path.trace().has_value();
  const bool resolved = path.resolve(objective, sign_);
  add_candidates(path.points, {}, objective, starts);
  for (std::size_t i = 1; i < path.points.size(); ++i)
    thinnest_ = std::min(thinnest_, distance(*path.points[i], *path.points[i - 1]));
  return complete && resolved;
}

// Objectives of unlike curvature in some direction put much of the Pareto set at weights very near
// the boundary, where a lattice has no points.
void WeightSearch::search_edges(VectorIn x, Index objective, std::vector<LocalMaximizer>& starts) {
  const Index q = scan_.front().weights.size();
  const Index count = phi_.cost() < 100 ? 33 : 9;
  for (Index pair = 0; edges_.size() < static_cast<std::size_t>(count * q * (q - 1) / 2); ++pair) {
    for (Index k = 0; k < count && pair / q < pair % q; ++k) {
      const double share = static_cast<double>(k) / static_cast<double>(count - 1);
      edges_.emplace_back(
          weights_at(share * Vector::Unit(q, pair / q) + (1 - share) * Vector::Unit(q, pair % q)),
          scan_[scan_.size() / 2]);
    }
  }
  thinnest_ = 1;
  for (auto first = edges_.begin(); first != edges_.end(); first += count) {
    std::vector<Response*> points;
    for (auto point = first; point != first + count; ++point) {
      if (scan_.front().constrained) point->watch({objective});
      points.push_back(&*point);
    }
    phi_.evaluate(x, points, Need::weight_gradients);
    search_edge(x, points, objective, false, starts);
  }
  if (thinnest_ * static_cast<double>(count) < 0.1) search_layers(x, objective, thinnest_, starts);
}

/// Samples positions evenly in their logarithms, down to the thinnest layer that an edge showed.
void WeightSearch::search_layers(VectorIn x, Index objective, double thinnest,
                                 std::vector<LocalMaximizer>& starts) {
  std::deque<Response> sample;
  Random random(0);
  Vector position(scan_.front().weights.size());
  for (std::size_t k = 0; k < scan_.size(); ++k) {
    for (double& entry : position)
      entry = std::pow(std::max(0.01 * thinnest, 1e-12), random.uniform());
    sample.emplace_back(weights_at(position), scan_[scan_.size() / 2]);
  }
  add_best(sample, x, objective, starts);
}

// Every face of the Pareto set is the tie at a corner or a facet of the regions, or within one.
bool WeightSearch::search_vertices(VectorIn x, Index objective,
                                   std::vector<LocalMaximizer>& starts) {
  if (!regions_.enumerate(x)) return false;
  std::deque<Response> sample;
  for (const VertexRegions::Vertex& vertex : regions_.vertices)
    sample.emplace_back(vertex.response.weights, vertex.response);
  for (const VertexRegions::Facet& facet : regions_.facets)
    sample.emplace_back(facet.centroid, regions_.vertices[facet.first].response);
  for (const Response& corner : regions_.corners) sample.emplace_back(corner.weights, corner);
  add_best(sample, x, objective, starts);
  return true;
}

void WeightSearch::add_best(std::deque<Response>& responses, VectorIn x, Index objective,
                            std::vector<LocalMaximizer>& starts) {
  std::vector<Response*> points;
  for (Response& response : responses) {
    if (scan_.front().constrained) response.watch({objective});
    points.push_back(&response);
  }
  phi_.evaluate(x, points, Need::values);
  std::ranges::stable_sort(points, std::greater<>(),
                           [&](const Response* point) { return height(*point, objective); });
  points.resize(std::min(points.size(), climbed_samples));
  for (const Response* point : points) starts.push_back({*point, objective, 0.1, {}});
}

// A point is a candidate unless it slopes up towards a better neighbour.
void WeightSearch::add_candidates(const std::vector<Response*>& points,
                                  const std::vector<std::vector<std::size_t>>& neighbours,
                                  Index objective, std::vector<LocalMaximizer>& starts) const {
  std::vector<Vector> positions;
  positions.reserve(points.size());
  for (const Response* point : points) positions.push_back(position_of(*point));
  const auto better = [&](std::size_t a, std::size_t b) {
    const double lead = height(*points[a], objective) - height(*points[b], objective);
    return lead > 0 || (lead == 0 && a < b);
  };
  std::vector<std::pair<std::size_t, double>> chosen;
  std::vector<std::size_t> adjacent;
  for (std::size_t i = 0; i < points.size(); ++i) {
    adjacent.clear();
    if (i > 0) adjacent.push_back(i - 1);
    if (i + 1 < points.size()) adjacent.push_back(i + 1);
    const Vector uphill = sign_ * slope(*points[i], objective);
    bool led_away = false;
    double radius = infinity;
    for (const std::size_t j : neighbours.empty() ? adjacent : neighbours[i]) {
      led_away = led_away || (better(j, i) && uphill.dot(positions[j] - positions[i]) >= 0);
      radius = std::min(radius, (positions[j] - positions[i]).norm());
    }
    if (!led_away) chosen.emplace_back(i, radius);
  }
  std::sort(chosen.begin(), chosen.end(),
            [&](const auto& a, const auto& b) { return better(a.first, b.first); });
  chosen.resize(std::min<std::size_t>(chosen.size(), phi_.cost() < 100 ? 32 : 8));
  for (const auto& [i, radius] : chosen) {
    starts.push_back({*points[i], objective, radius, {}});
    if (points[i]->constrained) starts.back().response.watch({objective});
  }
}

Score WeightSearch::score(const Vector& x, const std::vector<LocalMaximizer>& known,
                          const Scoring& scoring) {
  const bool with_gradients = scoring.with_gradients;
  const Index objectives = phi_.structure().upper.objective_count();
  Score score;
  score.values.resize(objectives);
  if (with_gradients) score.gradients.resize(x.size(), objectives);
  extremes_.clear();
  score.exact = phi_.structure().quadratic_upper;
  for (Index k = 0; k < objectives; ++k) {
    std::vector<LocalMaximizer> all = maximizers(x, k, scoring.thorough);
    score.exact = score.exact && exact_;
    // A climb can stick on a kink that runs across its path, which needs two dimensions.
    if (phi_.kinked() && !neighbours_.empty() && !exact_) {
      for (std::size_t i = 0; i < std::min<std::size_t>(all.size(), 6); ++i) sharpen(x, all[i]);
    }
    for (const LocalMaximizer& maximizer : known) {
      if (maximizer.objective != k) continue;
      all.push_back(maximizer);
      climb(x, all.back(), Need::weight_gradients);
    }
    LocalMaximizer& best = extremes_.emplace_back(std::move(*std::max_element(
        all.begin(), all.end(),
        [&](const LocalMaximizer& a, const LocalMaximizer& b) { return height(a) < height(b); })));
    score.values[k] = best.response.values[k];
    if (!with_gradients) continue;
    // On a kink in the weights, the gradient is a blend of both sides; smoothing finds the blend.
    LocalMaximizer blended = best;
    const bool jumps = phi_.linear() || follows_kinks() || best.response.tie >= Tie::seen;
    if (phi_.kinked() && !jumps && best.response.weights.maxCoeff() < 1) phi_.smooth(1e-6);
    climb(x, blended, Need::all_gradients);
    score.gradients.col(k) = follows_kinks() && BreakPoint::at(phi_, x, blended.response)
                                 ? BreakPoint::gradient(phi_, x, blended.response, k)
                                 : blended.response.gradient(k);
    phi_.smooth(0);
  }
  score.responses = {&extremes_.front().response};
  score.masses = Vector::Ones(1);
  for (Response& response : scan_) score.scanned.push_back(&response);
  return score;
}

void WeightSearch::sharpen(const Vector& x, LocalMaximizer& maximizer) {
  LocalMaximizer rounded = maximizer;
  for (const double width : {1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 0.0}) {
    phi_.smooth(width);
    climb(x, rounded, Need::weight_gradients);
  }
  if (height(rounded) > height(maximizer)) maximizer = std::move(rounded);
}

}  // namespace bmoll
