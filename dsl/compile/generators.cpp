#include "dsl/compile/generators.hpp"

#include <vector>

#include "core/support/random.hpp"
#include "core/support/vectorized.hpp"

namespace bmoll::dsl {
namespace {

/// Replaces the leading block A by H A H, where H reflects along v.
BMOLL_VECTORIZED void reflect(const std::vector<double>& v, double* a, Index stride) {
  const Index size = std::ssize(v);
  double square = 0;
  for (const double entry : v) square += entry * entry;
  std::vector<double> w(size);
  for (Index j = 0; j < size; ++j) {
    const double factor = 2 * v[j] / square;
    for (Index i = 0; i < size; ++i) w[i] += a[j * stride + i] * factor;
  }
  double along = 0;
  for (Index i = 0; i < size; ++i) along += v[i] * w[i];
  for (Index i = 0; i < size; ++i) w[i] -= along / square * v[i];
  for (Index j = 0; j < size; ++j) {
    for (Index i = 0; i < size; ++i) a[j * stride + i] -= v[i] * w[j] + w[i] * v[j];
  }
}

}  // namespace

Matrix uniform_matrix(Index rows, Index columns, double low, double high, std::uint64_t seed) {
  Random random(seed);
  Matrix matrix(rows, columns);
  for (Index k = 0; k < matrix.size(); ++k) matrix(k) = low + (high - low) * random.uniform();
  return matrix;
}

// Stewart's method: reflections of growing size, each taking the last axis to a random direction.
Matrix random_spd_matrix(Index size, double smallest, double largest, std::uint64_t seed) {
  Random random(seed);
  Matrix matrix = Matrix::Zero(size, size);
  matrix(0, 0) = smallest;
  for (Index last = 1; last < size; ++last) {
    const double share = static_cast<double>(last) / static_cast<double>(size - 1);
    matrix(last, last) = (1 - share) * smallest + share * largest;
    std::vector<double> v(last + 1);
    double square = 0;
    for (double& entry : v) {
      entry = random.normal();
      square += entry * entry;
    }
    v.back() += std::copysign(std::sqrt(square), v.back());
    reflect(v, matrix.data(), size);
  }
  return matrix;
}

}  // namespace bmoll::dsl
