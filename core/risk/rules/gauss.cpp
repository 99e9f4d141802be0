#include "core/risk/rules/gauss.hpp"

#include <boost/math/special_functions/beta.hpp>
#include <cmath>

#include "core/linalg/small.hpp"

namespace bmoll {
namespace {

/// Golub and Welsch's method, for the Beta(a, b) distribution.
Axis gauss_jacobi(double a, double b, Index order) {
  Matrix recurrence = Matrix::Zero(order, order);
  recurrence(0, 0) = a / (a + b);
  for (Index i = 1; i < order; ++i) {
    const auto k = static_cast<double>(i);
    const double s = 2 * k + a + b - 2;
    recurrence(i, i) = 0.5 + (a - b) * (a + b - 2) / (2 * s * (s + 2));
    const double cancelling = i == 1 ? 1 : (k + a + b - 2) / (s - 1);
    recurrence(i, i - 1) = std::sqrt(k * (k + a - 1) * (k + b - 1) * cancelling / (s + 1)) / s;
  }
  const Spectrum roots = spectrum(recurrence);
  return {roots.values.cwiseMax(0.0).cwiseMin(1.0), roots.vectors.row(0).array().square(), 0};
}

double log_beta(double a, double b) {
  using boost::math::lgamma;
  return lgamma(a) + lgamma(b) - lgamma(a + b);
}

double probability(double a, double b, const Interval& interval) {
  const auto below = [](double p, double q, double t) {
    return boost::math::ibeta(p, q, std::min(t, 1.0));
  };
  if (interval.before + interval.width / 2 < a / (a + b)) {
    return below(a, b, interval.before + interval.width) - below(a, b, interval.before);
  }
  return below(b, a, interval.after + interval.width) - below(b, a, interval.after);
}

Vector barycentric_weights(const Vector& nodes) {
  Vector weights = Vector::Ones(nodes.size());
  for (Index i = 0; i < nodes.size(); ++i) {
    for (Index j = 0; j < nodes.size(); ++j) {
      if (j != i) weights[i] /= nodes[i] - nodes[j];
    }
  }
  return weights;
}

}  // namespace

Axis BetaRules::axis(double a, double b, const Interval& interval, Index order) {
  const double own_a = interval.before == 0 ? a : 1;
  const double own_b = interval.after == 0 ? b : 1;
  const auto [place, fresh] = known_.try_emplace({own_a, own_b, order});
  if (fresh) place->second = gauss_jacobi(own_a, own_b, order);
  Axis axis = place->second;
  if (interval.width == 1) return axis;

  const double common =
      log_beta(own_a, own_b) - log_beta(a, b) + (own_a + own_b - 1) * std::log(interval.width);
  for (Index i = 0; i < order; ++i) {
    double exponent = common;
    if (own_a != a)
      exponent += (a - 1) * std::log(interval.before + interval.width * axis.nodes[i]);
    if (own_b != b) {
      exponent += (b - 1) * std::log(interval.after + interval.width * (1 - axis.nodes[i]));
    }
    axis.masses[i] *= std::exp(std::max(exponent, -600.0));
  }
  const double sum = axis.masses.sum();
  const double exact = probability(a, b, interval);
  // The difference of two probabilities has fewer digits than the rule, in a narrow interval.
  if (std::abs(sum - exact) > 1e-14) {
    axis.mass_error = std::min(1.0, std::abs(sum - exact) / exact);
    axis.masses *= exact / sum;
  }
  return axis;
}

Matrix interpolation(const Vector& nodes, const Vector& points) {
  Matrix basis = barycentric_weights(nodes).transpose().replicate(points.size(), 1);
  for (Index i = 0; i < nodes.size(); ++i) {
    for (Index j = 0; j < nodes.size(); ++j) {
      if (j != i) basis.col(i).array() *= points.array() - nodes[j];
    }
  }
  return basis;
}

Matrix null_rules(const Vector& nodes) {
  const Vector weights = barycentric_weights(nodes);
  Matrix rules(2, nodes.size());
  rules.row(0) = weights / weights.lpNorm<1>();
  rules.row(1) = rules.row(0).array() * (2 * nodes.transpose().array() - 1);
  return rules;
}

// Each product moves the dimension it acted on to the back, so a full round restores the order.
Vector apply_along_each(const std::vector<Matrix>& matrices, Vector tensor) {
  for (const Matrix& matrix : matrices) {
    const Eigen::Map<const Matrix> lines(tensor.data(), matrix.cols(),
                                         tensor.size() / matrix.cols());
    const Matrix applied = lines.transpose().lazyProduct(matrix.transpose());
    tensor = Eigen::Map<const Vector>(applied.data(), applied.size());
  }
  return tensor;
}

}  // namespace bmoll
