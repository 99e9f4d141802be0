#include "core/upper/front.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/risk/weights.hpp"
#include "core/support/random.hpp"

namespace bmoll {
namespace {

/// The least value of each objective, and its range over the points.
std::pair<Vector, Vector> extent(const std::vector<Outcome>& points) {
  Vector low = points.front().values;
  Vector high = low;
  for (const Outcome& point : points) {
    low = low.cwiseMin(point.values);
    high = high.cwiseMax(point.values);
  }
  const Vector least =
      1e-10 * (low.cwiseAbs() + high.cwiseAbs()).array() + 1e-12 * (high - low).maxCoeff() + 1e-100;
  return {low, (high - low).cwiseMax(least)};
}

/// Ends the tracing, with the outcome that says why.
struct Abandoned {
  Outcome outcome;
};

class Tracer {
 public:
  Tracer(Minimizer& minimizer, const std::vector<Vector>& starts, Index objectives, Index count,
         std::uint64_t key)
      : minimizer_(minimizer), starts_(starts), objectives_(objectives), count_(count), key_(key) {}

  Front trace() {
    Front front;
    try {
      find_ends();
      if (points_.size() > 1) cover();
      front.status = points_.front().status;
      front.message =
          fmt::format("{} point{} of the front", points_.size(), points_.size() == 1 ? "" : "s");
      if (front.status == Status::converged)
        front.message += ", each stationary within the tolerance";
      if (failures_ > 0) {
        if (10 * failures_ > solves_) front.status = failed_.status;
        front.message += fmt::format("; {} of {} subproblems were left out: {}", failures_, solves_,
                                     failed_.message);
      }
    } catch (const Abandoned& abandoned) {
      front.status = abandoned.outcome.status;
      front.message = abandoned.outcome.message;
      if (points_.empty() && abandoned.outcome.values.size() > 0 &&
          abandoned.outcome.violated.empty())
        points_.push_back(abandoned.outcome);
    }
    front.points = std::move(points_);
    return front;
  }

 private:
  /// The best success from the given starts.
  std::optional<Outcome> solve(const Scalarization& scalarization,
                               const std::vector<Vector>& starts) {
    std::optional<Outcome> best;
    for (const Vector& start : starts) {
      Outcome outcome = minimizer_.minimize(scalarization, start, mix(key_, ++calls_));
      outcome.measure.reset();
      if (outcome.is_final()) throw Abandoned{outcome};
      if (!outcome.succeeded()) {
        failed_ = std::move(outcome);
      } else if (!best || scalarization(outcome.values) < scalarization(best->values)) {
        best = std::move(outcome);
      }
    }
    ++solves_;
    if (!best) ++failures_;
    return best;
  }

  void add(const Scalarization& scalarization, const std::vector<Vector>& starts) {
    if (std::optional<Outcome> point = solve(scalarization, starts))
      points_.push_back(std::move(*point));
  }

  void find_ends() {
    for (Index k = 0; k < objectives_; ++k) {
      add(Scalarization::only(k, objectives_), starts_);
      if (failures_ > 0) throw Abandoned{failed_};
    }
    std::tie(ideal_, ranges_) = extent(points_);
    // An objective's minimizer may not be unique. Among those that nearly tie, favour the others.
    const std::vector<Outcome> ends = points_;
    for (Index k = 0; k < objectives_; ++k) {
      for (const auto& [slack, least_gain] : {std::pair{1e-5, 0.05}, {1e-8, 1e-3}}) {
        Scalarization others{ranges_.cwiseInverse(), ends[k].values};
        others.weights[k] /= slack;
        others.reference[k] += slack * ranges_[k];
        others.reference -= others.weights.cwiseInverse();
        // Away from a tie, the slack alone gains about its square root.
        const std::optional<Outcome> better = solve(others, {ends[k].z});
        const double gain = better ? 1 - others(better->values) : 0;
        if (better && gain > least_gain) points_[k] = *better;
        if (gain > least_gain || gain < 1e-3 || ends[k].status != Status::converged) break;
      }
    }
    // The front's corners may also lie where all objectives but one are at their best.
    for (Index k = 0; k < objectives_ && objectives_ > 2; ++k) {
      add(from_ideal(Vector::Unit(objectives_, k)), {ends[(k + 1) % objectives_].z, starts_[0]});
    }
    solves_ = failures_ = 0;
    keep_non_dominated(points_);
    std::tie(ideal_, ranges_) = extent(points_);
  }

  [[nodiscard]] Scalarization from_ideal(const Vector& direction) const {
    const Vector floored = direction.cwiseMax(2e-3);
    const Vector weights = ranges_.cwiseProduct(floored).cwiseInverse();
    return {weights, ideal_ - weights.cwiseInverse()};
  }

  /// Looks along the diagonal through a place. The shift keeps the scalarization's value away from
  /// zero.
  [[nodiscard]] Scalarization through(const Vector& place) const {
    return {ranges_.cwiseInverse(), ideal_ + ranges_.cwiseProduct((place.array() - 1).matrix())};
  }

  /// Where a point lies on the front, seen along the diagonal.
  [[nodiscard]] Vector place_of(const Outcome& point) const {
    const Vector scaled = (point.values - ideal_).cwiseQuotient(ranges_);
    return scaled.array() - scaled.mean();
  }

  /// Starts from the two nearest points on opposite sides, since the front may have branches.
  void add_near(const Scalarization& scalarization, const Vector& place) {
    const Outcome* first = nullptr;
    const Outcome* second = nullptr;
    const auto offset = [&](const Outcome& point) -> Vector { return place_of(point) - place; };
    for (const Outcome& point : points_) {
      if (first == nullptr || offset(point).norm() < offset(*first).norm()) first = &point;
    }
    for (const Outcome& point : points_) {
      if (offset(point).dot(offset(*first)) >= 0) continue;
      if (second == nullptr || offset(point).norm() < offset(*second).norm()) second = &point;
    }
    std::vector<Vector> starts{first->z};
    // Without a stationarity test a second solve would only choose the luckier noise.
    if (second != nullptr && first->status == Status::converged) starts.push_back(second->z);
    const std::size_t known = points_.size();
    add(scalarization, starts);
    // Ending beside its place, it met a gap in the front, or only the end of its own branch.
    if (points_.size() == known || objectives_ > 2 || starts_.size() < 2 ||
        offset(points_.back()).norm() < 1e-3) {
      return;
    }
    starts = {points_.back().z};
    for (int extra = 0; extra < 4; ++extra) starts.push_back(starts_[++turn_ % starts_.size()]);
    add(scalarization, starts);
  }

  void cover() {
    const bool exact = points_.front().status == Status::converged;
    if (objectives_ == 2) {
      const Vector from = place_of(points_.front());
      const Vector to = place_of(points_.back());
      for (Index i = 1; i + 1 < count_; ++i) {
        const Vector place =
            from + (to - from) * static_cast<double>(i) / static_cast<double>(count_ - 1);
        add_near(through(place), place);
      }
    } else {
      const Matrix directions = spread_weights(objectives_, exact ? count_ : (count_ + 1) / 2);
      for (const auto& direction : directions.colwise()) {
        add_near(from_ideal(direction), direction.array() - direction.mean());
      }
    }
    const Index wanted = objectives_ > 2 && exact ? 3 * count_ : count_;
    std::vector<Vector> tried;
    for (Index round = 0; round < 2 * wanted; ++round) {
      keep_non_dominated(points_);
      if (static_cast<Index>(points_.size()) >= wanted || points_.size() < 2) break;
      tried.push_back(widest_gap(tried));
      add_near(through(tried.back()), tried.back());
    }
    keep_non_dominated(points_);
    thin();
  }

  /// Of the midpoints between neighbours, the one farthest from all points and earlier tries.
  [[nodiscard]] Vector widest_gap(const std::vector<Vector>& tried) const {
    const auto count = static_cast<Index>(points_.size());
    Matrix places(objectives_, count + static_cast<Index>(tried.size()));
    for (Index i = 0; i < places.cols(); ++i) {
      places.col(i) = i < count ? place_of(points_[i]) : tried[i - count];
    }
    Vector widest = places.col(0);
    double clearance = -1;
    for (Index i = 0; i < count; ++i) {
      Vector distances = (places.leftCols(count).colwise() - places.col(i)).colwise().squaredNorm();
      distances[i] = infinity;
      for (Index neighbour = 0; neighbour < std::min(count - 1, 4 * objectives_); ++neighbour) {
        Index j = 0;
        const double apart = distances.minCoeff(&j);
        distances[j] = infinity;
        if (apart / 4 <= clearance) continue;
        const Vector middle = (places.col(i) + places.col(j)) / 2;
        const double own = (places.colwise() - middle).colwise().squaredNorm().minCoeff();
        if (own <= clearance) continue;
        clearance = own;
        widest = middle;
      }
    }
    return widest;
  }

  /// Keeps the best point for each objective, then always the one farthest from those kept.
  void thin() {
    const auto total = static_cast<Index>(points_.size());
    if (total <= count_) return;
    Matrix scaled(objectives_, total);
    for (Index i = 0; i < total; ++i) scaled.col(i) = points_[i].values.cwiseQuotient(ranges_);
    Vector clearances = Vector::Constant(total, infinity);
    std::vector<Outcome> kept;
    for (Index k = 0; static_cast<Index>(kept.size()) < count_; ++k) {
      Index next = 0;
      if (k < objectives_) {
        scaled.row(k).minCoeff(&next);
      } else if (clearances.maxCoeff(&next) == 0) {
        break;
      }
      if (clearances[next] == 0) continue;
      kept.push_back(points_[next]);
      clearances =
          clearances.cwiseMin((scaled.colwise() - scaled.col(next)).colwise().norm().transpose());
    }
    points_ = std::move(kept);
  }

  Minimizer& minimizer_;
  const std::vector<Vector>& starts_;
  Index objectives_, count_;
  std::uint64_t key_;
  std::uint64_t calls_ = 0;
  std::size_t turn_ = 0;
  std::vector<Outcome> points_;
  Vector ideal_, ranges_;
  int solves_ = 0;
  int failures_ = 0;
  Outcome failed_;
};

}  // namespace

Front trace_front(Minimizer& minimizer, const std::vector<Vector>& starts, Index objectives,
                  Index count, std::uint64_t key) {
  return Tracer(minimizer, starts, objectives, count, key).trace();
}

void keep_non_dominated(std::vector<Outcome>& points) {
  if (points.empty()) return;
  const auto [ideal, ranges] = extent(points);
  const Vector slack = 1e-9 * ranges + 1e-13 * ideal.cwiseAbs();
  const Vector twin = 1e-5 * ranges + 100 * slack;
  std::sort(points.begin(), points.end(), [](const Outcome& a, const Outcome& b) {
    return std::lexicographical_compare(a.values.begin(), a.values.end(), b.values.begin(),
                                        b.values.end());
  });
  const auto covers = [&](const Outcome& a, const Outcome& b) {
    return ((a.values - b.values).array() <= slack.array()).all() ||
           ((a.values - b.values).array().abs() <= twin.array()).all();
  };
  std::vector<Outcome> kept;
  for (Outcome& point : points) {
    const auto covers_it = [&](const Outcome& other) { return covers(other, point); };
    if (std::any_of(kept.begin(), kept.end(), covers_it)) continue;
    std::erase_if(kept, [&](const Outcome& other) { return covers(point, other); });
    kept.push_back(std::move(point));
  }
  points = std::move(kept);
}

}  // namespace bmoll
