#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/linalg/dense.hpp"
#include "core/linalg/small.hpp"
#include "core/support/slabs.hpp"
#include "core/support/vectorized.hpp"
#include "core/upper/region/region.hpp"

namespace bmoll {
namespace {

constexpr int most_rounds = 20;

/// Moves z to the minimizer of a diagonal model with the slope `gradient - product`, within the
/// bounds and radii. `product` becomes B d, and `gives` the free variables' reciprocal curvatures.
BMOLL_VECTORIZED void clip_step(Index count, double multiple, const double* __restrict metric,
                                const double* __restrict gradient, const double* __restrict z,
                                const double* __restrict min, const double* __restrict max,
                                const double* __restrict radii, double* __restrict product,
                                double* __restrict step, double* __restrict gives,
                                double* __restrict point) {
  for (Index j = 0; j < count; ++j) {
    const double curvature = multiple * metric[j];
    const double give = 1 / curvature;
    const double unbounded = (product[j] - gradient[j]) * give;
    const double down = min[j] - z[j];
    const double up = max[j] - z[j];
    const double move =
        std::min(std::max(unbounded, std::max(down, -radii[j])), std::min(up, radii[j]));
    const double moved = std::min(std::max(z[j] + move, min[j]), max[j]);
    step[j] = move;
    point[j] = move == down ? min[j] : (move == up ? max[j] : moved);
    product[j] = curvature * move - product[j];
    gives[j] = move != unbounded || move == down || move == up ? 0 : give;
  }
}

/// With bounds alone and B = D - W M^-1 W', the step d is a clipped function of the few numbers
/// u = M^-1 W' d. Newton's method on u is the primal-dual active-set method, at one pass over W
/// a round. A dense B is factorized on the free variables instead. Should the method cycle, the
/// general region takes over.
class BoxRegion final : public Region {
 public:
  BoxRegion(const Vector& x_min, const Vector& x_max, const Extras& extras)
      : Region(x_min, x_max, extras) {}

  Vector project(const Vector& z) override { return z.cwiseMax(min).cwiseMin(max); }

  void centre_on(const Vector& z, const QuasiNewton& model, const Vector& radii) override {
    centre_ = &z;
    model_ = &model;
    given_radii_ = radii_ = &radii;
    if (radii.size() == 0) {
      no_radii_.setConstant(z.size(), infinity);
      radii_ = &no_radii_;
    }
    counted_ = false;
    general_centred_ = false;
  }

  bool minimize(const Vector& gradient, RegionStep& step) override {
    step.direction.resize(gradient.size());
    step.point.resize(gradient.size());
    step.product.resize(gradient.size());
    solved_here_ = model_->dense() ? solve_dense(gradient, step) : find_active_set(gradient, step);
    if (solved_here_) return true;
    if (!general_) general_ = constrained_region(nullptr, min, max, {});
    if (!general_centred_) general_->centre_on(*centre_, *model_, *given_radii_);
    general_centred_ = true;
    return general_->minimize(gradient, step);
  }

  Vector sensitivity(const Vector& v) override {
    if (!solved_here_) return general_->sensitivity(v);
    if (model_->dense()) return solve_free(v);
    Vector result = gives_.cwiseProduct(v);
    if (const LowRank* term = model_->low_rank()) {
      Vector along(term->middle.cols());
      dense::multiply_transposed(term->columns(), result, along);
      Vector push(v.size());
      dense::multiply(term->columns(), capacitance_inverse_.lazyProduct(along).eval(), push);
      result += gives_.cwiseProduct(push);
    }
    return result;
  }

 private:
  /// What one pass finds out about the step that answers some u.
  struct Sweep {
    Vector along;          ///< W' d
    double length = 0;     ///< d' D d
    bool changed = false;  ///< The set of free variables did.
  };

  [[nodiscard]] Vector solve_free(const Vector& v) const {
    Vector result = (gives_.array() > 0).select(v, 0.0);
    dense::solve(factor_, result);
    return result;
  }

  bool solve_dense(const Vector& gradient, RegionStep& step) {
    const Vector diagonal = model_->diagonal();
    Vector free = Vector::Constant(gradient.size(), not_a_number);
    Vector d = Vector::Zero(gradient.size());
    Vector held = d;
    for (int round = 0; round < most_rounds; ++round) {
      step.product = diagonal.cwiseProduct(d) - model_->multiply(d);
      clip_step(d.size(), 1, diagonal.data(), gradient.data(), centre_->data(), min.data(),
                max.data(), radii_->data(), step.product.data(), step.direction.data(),
                gives_.data(), step.point.data());
      const Vector before = std::exchange(held, (gives_.array() > 0).select(0.0, step.direction));
      if (free == gives_ && held == before) {
        step.direction = d;
        step.point =
            (gives_.array() > 0).select((*centre_ + d).cwiseMax(min).cwiseMin(max), step.point);
        step.product = model_->multiply(d);
        return true;
      }
      free = gives_;
      factor_ = model_->matrix();
      for (Index j = 0; j < d.size(); ++j) {
        if (free[j] > 0) continue;
        factor_.row(j).setZero();
        factor_.col(j) = Vector::Unit(d.size(), j);
      }
      if (!dense::factorize(factor_)) return false;
      d = held - solve_free(gradient + model_->multiply(held));
    }
    return false;
  }

  bool find_active_set(const Vector& gradient, RegionStep& step) {
    const LowRank* term = model_->low_rank();
    Vector u = Vector::Zero(term != nullptr ? term->middle.cols() : 0);
    for (int round = 0, steady = 0; round < most_rounds && steady < 4; ++round) {
      const Sweep found = sweep(gradient, u, step);
      if (term == nullptr) return std::isfinite(found.length);
      if (found.changed) {
        gram_.triangularView<Eigen::StrictlyUpper>() = gram_.transpose();
        capacitance_inverse_ = inverse(term->middle - gram_);
      }
      const Vector residual = found.along - term->middle.lazyProduct(u);
      const Vector change = capacitance_inverse_.lazyProduct(residual);
      if (!change.allFinite()) return false;
      u += change;
      steady = found.changed || round == 0 ? 0 : steady + 1;
      // A model may be too ill-conditioned for many digits, and a step needs few.
      const double error = std::abs(change.dot(gram_.lazyProduct(change)));
      if (steady > 0 && error <= (steady < 3 ? 1e-14 : 1e-10) * found.length) return true;
    }
    return false;
  }

  Sweep sweep(const Vector& gradient, const Vector& u, RegionStep& step) {
    const LowRank* term = model_->low_rank();
    const bool pushed = !u.isZero(0);
    Sweep found{Vector::Zero(u.size()), 0, !counted_};
    if (!counted_) gram_.setZero(u.size(), u.size());
    Vector along(u.size());
    for_each_slab(gradient.size(), [&](Index first, Index count) {
      if (pushed) {
        dense::multiply(term->columns().middleRows(first, count), u,
                        step.product.segment(first, count));
      } else {
        step.product.segment(first, count).setZero();
      }
      clip_step(count, model_->multiple(), &model_->metric()[first], &gradient[first],
                &(*centre_)[first], &min[first], &max[first], &(*radii_)[first],
                &step.product[first], &step.direction[first], slab_gives_.data(),
                &step.point[first]);
      const auto move = step.direction.segment(first, count);
      found.length +=
          model_->multiple() * move.cwiseAbs2().dot(model_->metric().segment(first, count));
      if (term != nullptr) {
        const dense::MatrixIn rows = term->columns().middleRows(first, count);
        dense::multiply_transposed(rows, move, along);
        found.along += along;
        if (counted_) {
          found.changed = recount(rows, gives_.segment(first, count)) || found.changed;
        } else {
          dense::add_gram(rows, slab_gives_.head(count), gram_);
        }
      }
      gives_.segment(first, count) = slab_gives_.head(count);
    });
    counted_ = true;
    return found;
  }

  /// Mends the Gram matrix for a slab's variables that were freed or caught. False if none was.
  bool recount(const dense::MatrixIn& rows, VectorIn old_gives) {
    std::vector<Index> changed;
    for (Index j = 0; j < old_gives.size(); ++j) {
      if (slab_gives_[j] != old_gives[j]) changed.push_back(j);
    }
    if (changed.empty()) return false;
    const Vector scales = slab_gives_(changed) - old_gives(changed);
    dense::add_gram(Matrix(rows(changed, Eigen::seqN(0, rows.cols()))), scales, gram_);
    return true;
  }

  const Vector* centre_ = nullptr;
  const QuasiNewton* model_ = nullptr;
  const Vector* given_radii_ = nullptr;
  const Vector* radii_ = nullptr;
  Vector no_radii_;

  /// The diagonal of D^-1, with zeros for the variables on a bound.
  Vector gives_ = Vector(min.size());
  Vector slab_gives_ = Vector(std::min(slab_size, min.size()));
  Matrix factor_;         ///< Of a dense B on the free variables.
  bool counted_ = false;  ///< The next two are those of this model.
  Matrix gram_;           ///< W' diag(gives) W
  Matrix capacitance_inverse_;

  std::unique_ptr<Region> general_;
  bool general_centred_ = false;
  bool solved_here_ = false;
};

}  // namespace

std::unique_ptr<Region> box_region(const Vector& min, const Vector& max, const Extras& extras) {
  return std::make_unique<BoxRegion>(min, max, extras);
}

}  // namespace bmoll
