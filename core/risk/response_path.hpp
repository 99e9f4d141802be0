#pragma once

#include <deque>
#include <functional>
#include <optional>

#include "core/lower/phi.hpp"

namespace bmoll {

/// The responses at one x along a line of weights, in order. It borrows its first points, and owns
/// those that it inserts between them.
class ResponsePath {
 public:
  /// The points are up to date for `need`.
  ResponsePath(Phi& phi, VectorIn x, std::vector<Response*> points_in, Need need)
      : points(std::move(points_in)), phi_(phi), x_(x), need_(need) {}

  /// Splits each interval in which the response leaps, or in which sign * phi is not explained by
  /// the ends and might beat the best point. False if that was cut short.
  bool resolve(Index function, double sign);
  /// Locates each change of the active set, and returns the first weight there. Nothing if the
  /// changes are too many: at once, if they are seen to be more than `most`.
  std::optional<std::vector<double>> trace(double most = infinity);

  std::vector<Response*> points;

 private:
  /// Splits the intervals, by their right ends, for which `wanted` holds. False if none could be.
  bool split(const std::function<bool(std::size_t)>& wanted);
  /// The share of the way from left to right at which the follower likes both responses alike.
  double indifference(const Response& left, const Response& right);
  [[nodiscard]] Vector position(std::size_t point) const;
  [[nodiscard]] double leap(std::size_t point) const {
    return (points[point]->y - points[point - 1]->y).norm();
  }
  [[nodiscard]] double length() const;

  Phi& phi_;
  Vector x_;
  Need need_;
  std::deque<Response> inserted_;
};

}  // namespace bmoll
