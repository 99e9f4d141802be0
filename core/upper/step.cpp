#include "core/upper/step.hpp"

#include <algorithm>

#include "core/linalg/dense.hpp"
#include "core/linalg/simplex.hpp"

namespace bmoll {
namespace {

class Dual {
 public:
  Dual(Region& region, const Vector& z, const Vector& values, const Matrix& gradients)
      : region_(region), z_(z), gaps_(values.array() - values.maxCoeff()), gradients_(gradients) {}

  /// Fills in the step that answers its shares, and the linear pieces there: the dual's gradient.
  bool answer(Step& step, Vector& predicted) {
    Vector gradient(z_.size());
    dense::multiply(gradients_, step.shares, gradient);
    if (!region_.minimize(gradient, step.point, step.pull)) return false;
    step.direction = step.point - z_;
    predicted.resize(gaps_.size());
    dense::multiply_transposed(gradients_, step.direction, predicted);
    predicted += gaps_;
    step.decrease = -step.shares.dot(predicted);
    return true;
  }

  /// Newton's step on the dual. Gradients are taken relative to the leading piece's, which keeps
  /// the digits of their differences.
  Vector better_shares(const Vector& shares, const Vector& predicted) {
    Index leading = 0;
    shares.maxCoeff(&leading);
    const Matrix apart = gradients_.colwise() - gradients_.col(leading);
    Matrix curvature = Matrix::Zero(shares.size(), shares.size());
    for (Index i = 0; i < shares.size(); ++i) {
      if (i == leading) continue;
      dense::multiply_transposed(apart, region_.sensitivity(apart.col(i)), curvature.col(i));
    }
    return minimize_on_simplex((curvature + curvature.transpose()) / 2, -predicted, shares);
  }

 private:
  Region& region_;
  const Vector& z_;
  Vector gaps_;
  const Matrix& gradients_;
};

double dual_value(const Step& step) { return step.direction.dot(step.pull) / 2 - step.decrease; }

}  // namespace

bool find_step(Region& region, const Vector& z, const Vector& values, const Matrix& gradients,
               Step& step) {
  if (step.shares.size() != values.size()) {
    Index top = 0;
    values.maxCoeff(&top);
    step.shares = Vector::Unit(values.size(), top);
  }
  Dual dual(region, z, values, gradients);
  Vector predicted;
  if (!dual.answer(step, predicted)) return false;
  for (int round = 0; round < 40; ++round) {
    if (predicted.maxCoeff() + step.decrease <= 1e-3 * std::max(step.decrease, 0.0)) break;
    const Vector move = dual.better_shares(step.shares, predicted) - step.shares;
    const double slope = move.dot(predicted);
    if (!(slope > 0) || move.cwiseAbs().maxCoeff() < 4 * epsilon) break;

    // The dual is concave and only piecewise quadratic, so Newton's step can overshoot.
    Step trial;
    Vector there;
    double low = 0;
    double high = 1;
    bool improved = false;
    for (int attempt = 0; attempt < 50 && !improved; ++attempt) {
      const double length = attempt == 0 ? 1 : low + (high - low) * (low > 0 ? 0.5 : 0.3);
      trial.shares = (step.shares + length * move).cwiseMax(0.0);
      if (!dual.answer(trial, there)) return false;
      const double ratio = move.dot(there) / slope;
      (ratio > 0 ? low : high) = length;
      improved = ratio >= 0 ? attempt == 0 || ratio < 0.9
                            : ratio > -0.1 || dual_value(trial) > dual_value(step);
    }
    if (!improved) break;
    step = std::move(trial);
    predicted = there;
  }
  return true;
}

}  // namespace bmoll
