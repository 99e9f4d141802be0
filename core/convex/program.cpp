#include "core/convex/program.hpp"

#include <algorithm>
#include <cmath>

#include "core/support/slabs.hpp"
#include "core/support/vectorized.hpp"

namespace bmoll {
namespace {

BMOLL_VECTORIZED void borrow_sizes(Index count, double plain, double energy,
                                   const double* __restrict curvature, double* __restrict squares) {
  constexpr double tiniest = 1e-280;
  for (Index j = 0; j < count; ++j) {
    const double weighted = energy / curvature[j];
    squares[j] += (weighted < plain ? weighted : plain) + tiniest;
  }
}

BMOLL_VECTORIZED void add_borrowed(Index count, double energy, double largest,
                                   const double* __restrict curvature, double* __restrict sizes) {
  for (Index j = 0; j < count; ++j) {
    const double borrowed = std::sqrt(energy / curvature[j]);
    sizes[j] += curvature[j] > 0 ? (largest < borrowed ? largest : borrowed) : 0;
  }
}

}  // namespace

bool ConvexProgram::constraint_hessian(VectorIn multipliers, SparseMatrix& triangle) {
  Hessian* with = hessian(multipliers);
  if (with == nullptr) return false;
  triangle = with->triangle();
  Hessian* without = hessian(Vector::Zero(multipliers.size()));
  if (without == nullptr) return false;
  triangle.coeffs() -= without->triangle().coeffs();
  return true;
}

Vector coupled_sizes(const Vector& z, const Vector& curvature) {
  const double energy = curvature.dot(z.cwiseAbs2()) / static_cast<double>(z.size());
  Vector sizes = z.cwiseAbs();
  add_borrowed(z.size(), energy, sizes.maxCoeff(), curvature.data(), sizes.data());
  return sizes;
}

bool SingularityWatch::is_clear(const Vector& curvature, const Vector& residual,
                                const Vector& excused) const {
  for (Index j = 0; j < residual.size(); ++j) {
    const double size = std::abs(residual[j]);
    if (size <= excused[j] || curvature[j] == 0) continue;
    if (curvature_.size() == 0) return false;
    const double before = std::abs(residual_[j]);
    if (size > before || size * curvature_[j] > 0.95 * before * curvature[j]) return false;
  }
  return true;
}

Vector SingularityWatch::excused(const ConvexProgram& program, const Vector& z,
                                 const Vector& curvature, const Vector& terms, double tolerance) {
  const Vector sizes = coupled_sizes(z, curvature);
  return tolerance * terms + 0.01 * program.rounding() * curvature.cwiseProduct(sizes);
}

void Yardstick::calibrate(const Vector& z, const Vector& least_size, const Vector& curvature) {
  squares_.resize(z.size());
  double plain = 0;
  double weighted = 0;
  for_each_slab(z.size(), [&](Index first, Index count) {
    auto squares = squares_.segment(first, count);
    squares = z.segment(first, count).cwiseAbs2();
    if (least_size.size() > 0) squares += least_size.segment(first, count).cwiseAbs2();
    plain += squares.sum();
    weighted += squares.dot(curvature.segment(first, count));
  });
  const auto size = static_cast<double>(z.size());
  energy_ = weighted / size;
  borrow_sizes(z.size(), plain / size, energy_, curvature.data(), squares_.data());
}

double Yardstick::measure(const Vector& step) const {
  double sum = 0;
  double largest = 0;
  for_each_slab(step.size(), [&](Index first, Index count) {
    const auto part = step.segment(first, count);
    sum += part.sum();
    largest = std::max(largest,
                       part.cwiseAbs2().cwiseQuotient(squares_.segment(first, count)).maxCoeff());
  });
  return std::isfinite(sum) && std::isfinite(energy_) ? std::sqrt(largest) : infinity;
}

}  // namespace bmoll
