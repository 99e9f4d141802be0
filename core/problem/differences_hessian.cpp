#include "core/problem/differences_hessian.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/support/random.hpp"

namespace bmoll {

bool HessianFromValues::add(Differences& function, const std::vector<Entry>& entries,
                            VectorIn weights, VectorOut values, Index size) {
  const bool remembers = std::exchange(complete_, false) && weights.size() > 0;
  const auto adds_remembered = [&] {
    if (!remembers) return false;
    const Vector sum = measured_.bottomRows(weights.size()).transpose().lazyProduct(weights);
    complete_ = explains(function, entries, sum);
    if (complete_) values += sum;
    return complete_;
  };
  if (adds_remembered()) return true;
  measured_.resize(1 + weights.size(), std::ssize(entries));
  if (!measure_diagonal(function, entries, size)) return false;
  // With one mixed derivative, the test costs as much as it could save.
  if (std::ssize(entries) > size + 1 && adds_remembered()) return true;
  complete_ = measure_rest(function, entries);
  if (complete_) values += measured_.row(0).transpose();
  return complete_;
}

bool HessianFromValues::measure_diagonal(Differences& function, const std::vector<Entry>& entries,
                                         Index size) {
  diagonal_.clear();
  for (Index i = 0; i < size; ++i) {
    std::optional<Differences::Curvature> own = function.curvature({{i, 1.0}});
    if (!own) return false;
    diagonal_.push_back(std::move(*own));
  }
  for (Index k = 0; k < std::ssize(entries); ++k) {
    if (entries[k].row == entries[k].column) measured_.col(k) = diagonal_[entries[k].row].values;
  }
  return true;
}

bool HessianFromValues::measure_rest(Differences& function, const std::vector<Entry>& entries) {
  for (Index k = 0; k < std::ssize(entries); ++k) {
    const auto [row, column] = entries[k];
    if (row == column) continue;
    // The curvature along (u, v) is a u^2 + 2 h u v + b v^2.
    const double u = diagonal_[row].step;
    const double v = diagonal_[column].step;
    const auto both = function.curvature({{row, u}, {column, v}}, 1.0);
    if (!both) return false;
    measured_.col(k) =
        (both->values - u * u * diagonal_[row].values - v * v * diagonal_[column].values) /
        (2 * u * v);
  }
  return true;
}

bool HessianFromValues::explains(Differences& function, const std::vector<Entry>& entries,
                                 const Vector& sum) const {
  // Of each variable's own curvature: an error that passes, and one that must show.
  constexpr double excused = 1e-8;
  constexpr double visible = 1e-5;
  Random random(2);
  Direction direction;
  for (Index i = 0; i < std::ssize(diagonal_); ++i)
    direction.push_back(function.random_move(i, std::abs(diagonal_[i].step), random));
  const std::optional<Differences::Curvature> found = function.curvature_over(direction);
  if (!found) return false;
  double expected = 0;
  double least = infinity;
  for (Index k = 0; k < sum.size(); ++k) {
    const auto [row, column] = entries[k];
    const double term = sum[k] * direction[row].amount * direction[column].amount;
    expected += row == column ? term : 2 * term;
    if (row == column && std::abs(term) > 64 * diagonal_[row].noise)
      least = std::min(least, std::abs(term));
  }
  const double rounding = 16 * static_cast<double>(direction.size()) * found->noise;
  const double miss = std::abs(found->values[0] - expected);
  return rounding <= visible * least && miss <= rounding + (least < infinity ? excused * least : 0);
}

}  // namespace bmoll
