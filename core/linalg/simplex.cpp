#include "core/linalg/simplex.hpp"

#include <algorithm>
#include <functional>
#include <vector>

#include "core/linalg/dense.hpp"

namespace bmoll {
namespace {

/// The Newton step within the face spanned by `free`, with its first entry eliminated.
Vector step_in_face(const Matrix& q, const Vector& slope, const std::vector<Index>& free) {
  const Index pivot = free.front();
  const auto count = static_cast<Index>(free.size()) - 1;
  Matrix reduced(count, count);
  Vector move(count);
  for (Index a = 0; a < count; ++a) {
    const Index i = free[a + 1];
    move[a] = slope[pivot] - slope[i];
    for (Index b = 0; b <= a; ++b) {
      const Index j = free[b + 1];
      reduced(a, b) = q(i, j) - q(i, pivot) - q(j, pivot) + q(pivot, pivot);
    }
  }
  Vector step = Vector::Zero(slope.size());
  if (count == 0 || !dense::factorize(reduced)) return step;
  dense::solve(reduced, move);
  for (Index a = 0; a < count; ++a) step[free[a + 1]] = move[a];
  step[pivot] = -move.sum();
  return step;
}

}  // namespace

Vector project_on_simplex(const Vector& v) {
  const Vector shifted = v.array() - v.maxCoeff();
  std::vector<double> sorted(shifted.begin(), shifted.end());
  std::sort(sorted.begin(), sorted.end(), std::greater<>());
  double sum = 0;
  double level = 0;
  for (std::size_t k = 0; k < sorted.size(); ++k) {
    sum += sorted[k];
    const double candidate = (sum - 1) / static_cast<double>(k + 1);
    if (sorted[k] > candidate) level = candidate;
  }
  return (shifted.array() - level).max(0.0);
}

// A primal active-set method. The ridge settles ties between nearly equal columns.
Vector minimize_on_simplex(Matrix quadratic, const Vector& gradient, const Vector& start) {
  const Index size = start.size();
  const double spread = gradient.maxCoeff() - gradient.minCoeff();
  if (!(spread > 0)) return start;
  quadratic.diagonal().array() += 1e-11 * quadratic.diagonal().array().abs() + 1e-14 * spread;

  Vector u = start;
  std::vector<Index> free;
  for (Index i = 0; i < size; ++i) {
    if (u[i] > 0) free.push_back(i);
  }
  Vector slope = gradient;
  for (Index round = 0; round < 10 * size + 20; ++round) {
    std::sort(free.begin(), free.end(), [&](Index a, Index b) {
      return quadratic(a, a) < quadratic(b, b) || (quadratic(a, a) == quadratic(b, b) && a < b);
    });
    const Vector step = step_in_face(quadratic, slope, free);
    double length = 1;
    Index blocking = -1;
    for (const Index i : free) {
      if (u[i] + length * step[i] < 0) {
        length = -u[i] / step[i];
        blocking = i;
      }
    }
    u = (u + length * step).cwiseMax(0.0);
    slope = gradient + quadratic.lazyProduct(u - start);
    if (blocking >= 0) {
      u[blocking] = 0;
      std::erase(free, blocking);
      if (length == 0) break;
      continue;
    }
    Index entering = 0;
    slope.minCoeff(&entering);
    if (std::find(free.begin(), free.end(), entering) != free.end()) break;
    free.push_back(entering);
  }
  return u / u.sum();
}

}  // namespace bmoll
