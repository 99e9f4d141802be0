#include "core/convex/face_search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/convex/solver.hpp"
#include "core/support/random.hpp"

namespace bmoll {
namespace {

constexpr int most_face_steps = 500;
/// All in lengths: the first step, the last, the throw to an extreme point, and no minimum.
constexpr double first_face_step = 10;
constexpr double last_face_step = 1e-10;
constexpr double throw_length = 100;
constexpr double endless = 1e9;
/// Extreme points that test for convexity, and that are descended from without it.
constexpr int convexity_probes = 6;
constexpr Index most_starts = 64;
constexpr double search_budget = 2e4;  ///< Starts times variables.

class FaceSearch {
 public:
  FaceSearch(Face& face, const SmoothFunction& function, const Vector& lengths)
      : face_(face),
        function_(function),
        lengths_(lengths),
        model_(lengths.cwiseAbs2().cwiseInverse()),
        solver_(face) {}

  FaceMinimum run(const Vector& z) {
    FaceMinimum best = descend(z);
    Vector previous = best.z;
    for (int probe = 0; probe < convexity_probes && best.verdict == Verdict::solved; ++probe) {
      const Vector point = extreme_point(best.z, random_direction());
      compare(best.z, point);
      compare(best.z, best.z + 0.01 * (point - best.z));
      compare(best.z, (point + previous) / 2);
      compare(point, std::exchange(previous, point));
    }
    if (!doubtful_) return best;

    std::vector<Index> free;
    for (Index j = 0; j < z.size(); ++j) {
      if (face_.min[j] < face_.max[j]) free.push_back(j);
    }
    const auto affordable = static_cast<Index>(search_budget / static_cast<double>(z.size()));
    const Index starts =
        std::min(std::clamp<Index>(affordable, 8, most_starts), 8 * std::ssize(free));
    for (Index start = 0; start < starts && best.verdict == Verdict::solved; ++start) {
      // Random corners take turns with the best point's neighbours.
      const Index turn = start / 2;
      const Index j = free[turn / 2 % std::ssize(free)];
      const Vector direction = start % 2 == 0
                                   ? random_direction()
                                   : Vector((turn % 2 == 0 ? 1 : -1) * Vector::Unit(z.size(), j));
      FaceMinimum other = descend(extreme_point(start % 2 == 0 ? z : best.z, direction));
      if (other.verdict == Verdict::no_minimum ||
          (other.verdict == Verdict::solved && other.value < best.value)) {
        best = std::move(other);
      }
    }
    best.searched = true;
    return best;
  }

 private:
  /// In lengths. Every other one is the opposite of the last.
  Vector random_direction() {
    mirrored_ = !mirrored_;
    if (!mirrored_) return -direction_;
    direction_.resize(lengths_.size());
    for (double& entry : direction_) entry = random_.normal();
    return direction_ /= direction_.cwiseAbs().maxCoeff();
  }

  Verdict minimize_model(const Vector& centre, const Vector& slope, Vector& z,
                         Vector& multipliers) {
    face_.set_quadratic(centre, slope, model_);
    z = centre;
    return solver_.solve(z, multipliers, exact_, last_face_step);
  }

  Vector extreme_point(const Vector& from, const Vector& direction) {
    model_.reset(1);
    Vector point;
    Vector multipliers;
    minimize_model(from, -throw_length * direction.cwiseQuotient(lengths_), point, multipliers);
    return point;
  }

  /// A convex function lies above its tangents.
  void compare(const Vector& a, const Vector& b) {
    double at_a = 0;
    double at_b = 0;
    Vector slope_a;
    Vector slope_b;
    if (!function_(a, at_a, slope_a) || !function_(b, at_b, slope_b)) return;
    const double error = 100 * (noise(a, at_a, slope_a) + noise(b, at_b, slope_b));
    doubtful_ = doubtful_ || at_b < at_a + slope_a.dot(b - a) - error ||
                at_a < at_b + slope_b.dot(a - b) - error;
  }

  [[nodiscard]] double noise(const Vector& z, double value, const Vector& slope) const {
    return face_.rounding() * (std::abs(value) + slope.cwiseAbs().dot(z.cwiseAbs() + lengths_));
  }

  FaceMinimum descend(const Vector& start) {
    FaceMinimum here{.z = start};
    Vector slope;
    if (!function_(start, here.value, slope)) return {.verdict = Verdict::undefined};
    const double pull = slope.cwiseProduct(lengths_).cwiseAbs().maxCoeff();
    model_.reset(pull > 0 ? pull / first_face_step : 1);
    for (int iteration = 0; iteration < most_face_steps; ++iteration) {
      Vector point;
      if (minimize_model(here.z, slope, point, here.multipliers) != Verdict::solved) break;
      here.verdict = Verdict::solved;
      const Vector step = point - here.z;
      const double gain = -slope.dot(step);
      const Vector reach = lengths_ + 1e-4 * here.z.cwiseAbs();
      const Vector sizes = reach.cwiseMin(here.z.cwiseAbs() + 1e3 * face_.least_size);
      if (step.cwiseQuotient(sizes).cwiseAbs().maxCoeff() <= last_face_step ||
          gain <= face_.rounding() * slope.cwiseAbs().dot(step.cwiseAbs())) {
        return here;
      }
      const double error = noise(here.z, here.value, slope);
      if (!search_line(here, slope, point)) {
        doubtful_ = doubtful_ || gain > 1e3 * error;
        return here;
      }
      const auto open = (step.array() > 0).select(face_.max, face_.min).array().abs() == infinity;
      if ((open && (here.z - start).array().abs() > endless * (lengths_ + start.cwiseAbs()).array())
              .any()) {
        return {.verdict = Verdict::no_minimum};
      }
    }
    doubtful_ = true;
    return here;
  }

  /// Moves towards `end`, and updates the model.
  bool search_line(FaceMinimum& here, Vector& slope, const Vector& end) {
    const Vector step = end - here.z;
    const double rate = slope.dot(step);
    const double error = noise(here.z, here.value, slope);
    double length = 1;
    for (int attempt = 0; attempt < 30; ++attempt) {
      const Vector point = attempt == 0 ? end : Vector(here.z + length * step);
      double value = 0;
      Vector there;
      if (!function_(point, value, there)) {
        length /= 4;
        continue;
      }
      const double ratio = there.dot(step) / rate;
      // Near the minimum the values are lost in rounding, and the slopes decide.
      if (value <= here.value + 1e-4 * length * rate - error ||
          (value <= here.value + error && ratio > -0.5)) {
        model_.update(point - here.z, there - slope, length, true);
        here.z = point;
        here.value = value;
        slope = there;
        return true;
      }
      length *= ratio < 0 ? std::clamp(1 / (1 - ratio), 0.01, 0.7) : 0.5;
    }
    return false;
  }

  Face& face_;
  const SmoothFunction& function_;
  const Vector& lengths_;
  const Barrier exact_;
  QuasiNewton model_;
  ConvexSolver solver_;
  Random random_{0};
  Vector direction_;
  bool mirrored_ = false;
  bool doubtful_ = false;
};

}  // namespace

FaceMinimum minimize_on_face(Face& face, const SmoothFunction& function, const Vector& z,
                             const Vector& lengths) {
  return FaceSearch(face, function, lengths).run(z);
}

}  // namespace bmoll
